// Colours, and the mark on the text that is pointed at.

import { RangeSetBuilder, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin, type ViewUpdate, WidgetType } from "@codemirror/view";
import { COLOURS, type Range } from "./protocol";

export const setColours = StateEffect.define<Uint32Array>();
export const setPointed = StateEffect.define<Range | undefined>();

const STYLES = COLOURS.map((colour) => Decoration.mark({ class: `c-${colour}` }));

/** Only the text in sight is decorated, so a long one costs no more than a short one. */
class Colours {
  decorations: DecorationSet = Decoration.none;
  /** `undefined` from an edit until its colours have come. */
  #runs?: Uint32Array;

  update(update: ViewUpdate) {
    const before = this.#runs;
    for (const { docChanged, changes, effects } of update.transactions) {
      if (docChanged) [this.#runs, this.decorations] = [undefined, this.decorations.map(changes)];
      for (const effect of effects) if (effect.is(setColours)) this.#runs = effect.value;
    }
    if (this.#runs && (this.#runs !== before || update.viewportChanged)) {
      this.decorations = decorate(this.#runs, update.view.visibleRanges);
    }
  }
}

function decorate(runs: Uint32Array, visible: readonly { from: number; to: number }[]): DecorationSet {
  const builder = new RangeSetBuilder<Decoration>();
  let at = 0;
  for (const { from, to } of visible) {
    while ((runs[at + 1] ?? Infinity) <= from) at += 3;
    for (; (runs[at] ?? Infinity) < to; at += 3) {
      const [start = 0, end = 0, colour = 0] = runs.subarray(at, at + 3);
      const style = STYLES[colour];
      if (style && start < end) builder.add(start, end, style);
    }
  }
  return builder.finish();
}

/** Shows where a node without text is. */
class Caret extends WidgetType {
  toDOM() {
    return Object.assign(document.createElement("span"), { className: "pointed empty" });
  }
}

const pointed = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { docChanged, effects, newDoc }) {
    const effect = effects.find((effect) => effect.is(setPointed));
    if (!effect) return docChanged ? Decoration.none : marks;
    const [from, to] = (effect.value as Range | undefined) ?? [Infinity, Infinity];
    if (to > newDoc.length) return Decoration.none;
    const mark = from < to ? Decoration.mark({ class: "pointed" }) : Decoration.widget({ widget: new Caret() });
    return Decoration.set(mark.range(from, to));
  },
  provide: (field) => EditorView.outerDecorations.from(field),
});

export const decorations = [ViewPlugin.fromClass(Colours, { decorations: (it) => it.decorations }), pointed];
