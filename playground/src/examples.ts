// Grammars to start from, and the menu that also has the user's earlier work.

import json from "../../examples/json/src/json.ll1";
import lua from "../../examples/lua/src/lua.ll1";
import calculator from "../examples/calculator.ll1";
import indented from "../examples/indented.ll1";
import luaInput from "../examples/lua.txt";
import names from "../examples/names.ll1";
import { find, h } from "./dom";
import { shortened } from "./drawing";
import { earlier, hasSameText, type Work, workOf } from "./work";

const textbook = (view: string, input: string, ...lines: string[]) =>
  workOf({ textbook: true, view, input, grammar: `${lines.join("\n")}\n` });

export const FIRST_EXAMPLE = workOf({ grammar: calculator, input: "2 * (3 + 4) - 5 ^ 2\n" });

const EXAMPLES: Record<string, Record<string, Work>> = {
  Languages: {
    Calculator: FIRST_EXAMPLE,
    JSON: workOf({
      grammar: json,
      input: '{\n  "name": "ll1",\n  "engines": ["descent", "table"],\n  "depth": 1e3,\n  "panics": false\n}\n',
    }),
    "Blocks by indentation": workOf({
      grammar: indented,
      input:
        "# Halves until it is small.\nwhile size > 10:\n    size = size / 2\n    if size < 20:\n        print size\nprint 0\n",
    }),
    "Scopes and names": workOf({
      grammar: names,
      input: "fn area(width, height) {\n  return width * height;\n}\nlet side = 3;\nlet size = area(side, side + 1);\n",
    }),
    "Lua 5.4": workOf({ grammar: lua, input: luaInput }),
  },
  Textbook: {
    "FIRST and FOLLOW": textbook(
      "Sets",
      "id + id * id",
      "# This grammar is LL(1) as it is written.",
      "E  -> T E'",
      "E' -> + T E' | ε",
      "T  -> F T'",
      "T' -> * F T' | ε",
      "F  -> ( E ) | id",
    ),
    "Left recursion and prefixes": textbook(
      "Transforms",
      "id ( id , id [ id ] )",
      "# Neither suits a predictive parser, and both can be rewritten.",
      "Call -> id | id ( List ) | id [ Call ]",
      "List -> List , Call | Call",
    ),
    "The dangling else": textbook(
      "Ambiguity",
      "if c if c go else go",
      "# Whose is the else? To give it to the nearest if,",
      "# type else into --greedy, under Options.",
      "S -> if c S else S | if c S | go",
    ),
    "Ambiguous sums": textbook("Ambiguity", "n + n * n - n", "E -> E + E | E - E | E * E | n"),
  },
};

export function isExample(work: Work): boolean {
  return Object.values(EXAMPLES).some((group) => Object.values(group).some((it) => hasSameText(it, work)));
}

/** Fills the menu. An arrow key opens it, where it would otherwise choose the next entry. */
export function offerExamples(open: (work: Work) => void) {
  const menu = find<HTMLSelectElement>("#examples");
  const works: Work[] = [];
  const group = (label: string, entries: [string, Work][]) =>
    h("optgroup", { label }, ...entries.map(([name, work]) => new Option(name, String(works.push(work) - 1))));
  const title = ({ grammar }: Work) => shortened(grammar.trimStart().split("\n", 1)[0] || "(no grammar)", 40);
  const own = earlier().map((work): [string, Work] => [title(work), work]);
  menu.replaceChildren(
    h("option", { value: "", hidden: "" }, "Examples"),
    ...Object.entries(EXAMPLES).map(([label, examples]) => group(label, Object.entries(examples))),
    ...(own.length > 0 ? [group("Your earlier work", own)] : []),
  );
  menu.value = "";
  menu.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !menu.showPicker) return;
    event.preventDefault();
    menu.showPicker();
  };
  menu.onchange = () => {
    const work = works[Number(menu.value)];
    if (work) open(work);
  };
}
