// A pane with a text, its problems, and a line that sums them up.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, type Text } from "@codemirror/state";
import { drawSelection, EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { decorations, setColours, setPointed } from "./decorations";
import { button, find, h, worded } from "./dom";
import type { Annotations, Fix, Mark, Range } from "./protocol";

export type Tone = "good" | "bad" | "faint";

/** What every text on the page has. Tab is left to move the focus. */
export function basics(label: string): Extension {
  return [
    lineNumbers(),
    drawSelection(),
    highlightSpecialChars(),
    keymap.of([...defaultKeymap, ...searchKeymap]),
    EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
  ];
}

/** For a text that is code. */
export function coding(lineComment: () => string): Extension {
  return [
    EditorView.lineWrapping,
    closeBrackets(),
    highlightSelectionMatches(),
    keymap.of(closeBracketsKeymap),
    EditorState.languageData.of(() => [
      { commentTokens: { line: lineComment() }, closeBrackets: { brackets: ["(", "[", "{"] } },
    ]),
  ];
}

export class Editor {
  readonly view: EditorView;
  #marks: Mark[] = [];
  /** The text that they were found in. */
  #marked?: Text;

  constructor(
    private readonly pane: HTMLElement,
    text: string,
    onEdit: (text: string) => void,
    more: Extension,
  ) {
    const extensions = [
      more,
      basics(find("h2", pane).textContent),
      history(),
      bracketMatching(),
      indentUnit.of("    "),
      decorations,
      keymap.of([...historyKeymap, ...lintKeymap, { key: "Mod-.", run: () => this.#fixNearest() }]),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onEdit(state.doc.toString())),
    ];
    this.view = new EditorView({ doc: text, extensions, parent: find(".editor", pane) });
  }

  /** Undo brings the old text back. */
  replace(text: string) {
    const old = this.view.state.doc;
    if (text === old.toString()) return;
    const changes = { from: 0, to: old.length, insert: text };
    const annotations = isolateHistory.of("full");
    this.view.dispatch({ changes, annotations, selection: { anchor: 0 }, scrollIntoView: true });
  }

  /** They must be those of the present text. */
  annotate({ marks, colours }: Annotations) {
    const { state } = this.view;
    [this.#marks, this.#marked] = [marks, state.doc];
    const diagnostics = marks.map((mark) => this.#diagnostic(mark));
    this.view.dispatch(setDiagnostics(state, diagnostics), { effects: setColours.of(colours) });
    const list = find(".problems", this.pane);
    const hadFocus = list.contains(document.activeElement);
    list.replaceChildren(...marks.map((mark) => this.#problem(mark)));
    if (hadFocus) this.view.focus();
  }

  sumUp(tone: Tone, text: string) {
    const status = find(".status", this.pane);
    status.className = `status ${tone}`;
    // A screen reader would say it again at each key.
    if (status.textContent !== text) status.textContent = text;
  }

  fail(why: string) {
    this.annotate({ marks: [], colours: new Uint32Array() });
    this.sumUp("bad", why);
  }

  point(range: Range | undefined, reveal = false) {
    this.view.dispatch({ effects: setPointed.of(range) });
    if (!range || !reveal || range[0] > this.view.state.doc.length) return;
    // CodeMirror's own way would also scroll the page, on a phone away from what the user is looking at.
    const { top, bottom } = this.view.lineBlockAt(range[0]);
    const { scrollTop, clientHeight } = this.view.scrollDOM;
    if (top < scrollTop || bottom > scrollTop + clientHeight) this.view.scrollDOM.scrollTop = top - clientHeight / 3;
  }

  select(range: Range) {
    const [anchor = 0, head] = range.map((offset) => Math.min(offset, this.view.state.doc.length));
    this.view.dispatch({ selection: { anchor, head }, scrollIntoView: true });
    this.view.focus();
  }

  #fix({ edits }: Fix) {
    if (this.view.state.doc !== this.#marked) return;
    const changes = edits.map(({ range: [from, to], text }) => ({ from, to, insert: text }));
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
    this.view.focus();
  }

  #fixNearest(): boolean {
    const { head } = this.view.state.selection.main;
    const distance = ({ range: [from, to] }: Mark) => Math.max(from - head, head - to, 0);
    const fixable = this.#marks.filter((mark) => mark.fixes.length > 0);
    const fix = fixable.sort((one, other) => distance(one) - distance(other))[0]?.fixes[0];
    if (fix) this.#fix(fix);
    return true;
  }

  #diagnostic({ range: [from, to], severity, message, fixes }: Mark): Diagnostic {
    const actions = fixes.map((fix) => ({ name: fix.title, apply: () => this.#fix(fix) }));
    return { from, to, severity: severity === "note" ? "info" : severity, message, actions };
  }

  #problem({ range, severity, message, details, related, fixes }: Mark): HTMLElement {
    const place = (range: Range) => {
      const line = this.view.state.doc.lineAt(range[0]);
      return button(`${line.number}:${range[0] - line.from + 1}`, () => this.select(range), { class: "place" });
    };
    return h(
      "li",
      { class: severity },
      h("div", {}, place(range), " ", h("b", {}, severity), ...worded(` ${message}`)),
      ...related.map(({ range, text }) => h("div", { class: "faint" }, place(range), ...worded(` ${text}`))),
      details.length > 0 && h("div", { class: "details" }, ...worded(details.join("\n"))),
      ...fixes.map((fix) => button(fix.title, () => this.#fix(fix), { class: "fix" })),
    );
  }
}
