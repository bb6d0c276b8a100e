import { rust } from "@codemirror/lang-rust";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { button, checkbox, copy, counted, h } from "../dom";
import { basics } from "../editor";
import { type Context, Panel, type View } from "./view";

const STYLE = HighlightStyle.define([
  { tag: tags.keyword, class: "c-keyword" },
  { tag: [tags.string, tags.character], class: "c-string" },
  { tag: [tags.number, tags.bool], class: "c-number" },
  { tag: tags.comment, class: "c-comment" },
  { tag: tags.meta, class: "c-attribute" },
  { tag: tags.typeName, class: "c-token" },
  { tag: [tags.function(tags.variableName), tags.macroName], class: "c-rule" },
]);

/** What `ll1 generate` writes. */
export function rustView({ ask }: Context): View {
  const extensions = [basics("Generated Rust"), rust(), syntaxHighlighting(STYLE), EditorState.readOnly.of(true)];
  const editor = new EditorView({ extensions });
  const code = () => editor.state.doc.toString();
  const question = { table: false };
  const size = h("span", { class: "faint" });
  const buttons = [button("Copy", () => copy(code(), "The parser")), button("Save", () => save(code()))];
  const panel = new Panel(
    ...buttons,
    checkbox("Table back end", false, (table) => refresh({ table })),
    size,
  );
  panel.body.classList.add("editor");
  panel.body.removeAttribute("tabindex");
  async function refresh(change: Partial<typeof question> = {}) {
    const outcome = await ask("rust", Object.assign(question, change));
    if (!outcome) return;
    for (const button of buttons) button.disabled = "Err" in outcome;
    size.textContent = "";
    panel.show(outcome, (insert) => {
      editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert } });
      size.textContent = `${counted(editor.state.doc.lines - 1, "line")}, for a crate that depends on ll1-runtime`;
      return [editor.dom];
    });
  }
  return { name: "Rust", element: panel.element, readsInput: false, refresh };
}

function save(code: string) {
  const href = URL.createObjectURL(new Blob([code], { type: "text/plain" }));
  h("a", { href, download: "parser.rs" }).click();
  URL.revokeObjectURL(href);
}
