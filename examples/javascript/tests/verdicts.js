// Prints what acorn says about each text in a file. A zero byte ends each.
//
//     node verdicts.js NODE_MODULES script|module FILE
const [modules, sourceType, file] = process.argv.slice(2);
const acorn = require(modules + "/acorn");

const verdicts = require("fs").readFileSync(file, "utf8").split("\0").slice(0, -1).map(text => {
  try {
    acorn.parse(text, { ecmaVersion: 2020, sourceType, allowHashBang: true });
    return "valid";
  } catch (error) {
    return error.message.replace(/\s/g, " ");
  }
});
process.stdout.write(verdicts.map(verdict => verdict + "\n").join(""));
