// Importing a grammar, and sharing a link.

import { copy, counted, find, toast } from "./dom";
import type { Reply } from "./engine";
import type { Topics } from "./protocol";

const SECOND_FILES: Record<string, string> = {
  antlr: "Its lexer grammar, if that is a file of its own",
  yacc: "Its flex scanner. Without one, the tokens are guessed",
};

function dialog(selector: string): HTMLDialogElement {
  const element = find<HTMLDialogElement>(selector);
  find(".close", element).onclick = () => element.close();
  return element;
}

export function offerImport(
  convert: (pasted: Topics["import"][0]) => Reply<"import">,
  open: (grammar: string) => void,
) {
  const element = dialog("#import-dialog");
  const format = find<HTMLSelectElement>("#import-format");
  const error = find("#import-error");
  const textOf = (selector: string) => find<HTMLTextAreaElement>(selector).value;
  const adapt = () => {
    find("#import-second").hidden = !SECOND_FILES[format.value];
    find("#import-second span").textContent = SECOND_FILES[format.value] ?? "";
    error.textContent = "";
  };
  format.onchange = adapt;
  find("#import").onclick = () => {
    adapt();
    element.showModal();
  };
  find("#import-run").onclick = async () => {
    error.textContent = "";
    const outcome = await convert({
      format: format.value,
      text: textOf("#import-text"),
      lexer: textOf("#import-lexer"),
    });
    if (!outcome || !element.open) return;
    if ("Err" in outcome) return error.append(outcome.Err);
    const { grammar, warnings } = outcome.Ok;
    element.close();
    open(grammar);
    if (warnings > 0) toast(`The import has ${counted(warnings, "warning")}, as comments in the grammar.`);
  };
}

export function offerLink(link: () => Promise<string>) {
  const element = dialog("#share-dialog");
  const field = find<HTMLInputElement>("#link");
  find("#share").onclick = async () => {
    field.value = await link();
    element.showModal();
    field.select();
  };
  find("#copy-link").onclick = async () => {
    if (await copy(field.value, "The link")) element.close();
  };
}
