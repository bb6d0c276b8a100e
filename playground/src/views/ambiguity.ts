import { h, worded } from "../dom";
import { draw } from "../drawing";
import type { Pair } from "../protocol";
import { type Context, Panel, Stepper, type View } from "./view";

function sideBySide(trees: Pair, captions: [string, string]): HTMLElement {
  const figures = trees.map((tree, side) => {
    const caption = captions[side] ?? "";
    const drawing = draw(tree, caption);
    // It may shrink a little to fit. Past that it scrolls.
    drawing.style.minWidth = `${drawing.width.baseVal.value * 0.55}px`;
    return h("figure", {}, h("figcaption", {}, caption), h("div", { class: "frame", tabindex: 0 }, drawing));
  });
  return h("div", { class: "pair" }, ...figures);
}

/** Two trees of the input, and those of each conflict that the generator has found to be an ambiguity. */
export function ambiguityView({ ask, input }: Context): View {
  let rank = 1;
  const stepper = new Stepper("tree", (index) => {
    rank = index + 1;
    refresh();
  });
  const panel = new Panel(
    h("span", { class: "faint" }, "A node is marked if the other tree lacks it."),
    stepper.element,
  );
  async function refresh() {
    const outcome = await ask("ambiguity", { text: input.view.state.doc.toString(), rank });
    panel.show(outcome, ({ summary, rivals, of_input, of_grammar }) => {
      rank = Math.max(1, Math.min(rank, rivals));
      stepper.set(rank - 1, rivals, `Tree ${rank + 1}`);
      stepper.element.hidden = rivals < 2;
      return [
        h("p", {}, summary),
        ...(of_input ? [sideBySide(of_input, ["Tree 1", `Tree ${rank + 1}`])] : []),
        ...of_grammar.flatMap(([conflict, trees]) => [
          h("p", {}, h("b", {}, "A conflict: "), ...worded(conflict)),
          sideBySide(trees, ["One tree", "Another of the same tokens"]),
        ]),
      ];
    });
  }
  return { name: "Ambiguity", element: panel.element, readsInput: true, refresh };
}
