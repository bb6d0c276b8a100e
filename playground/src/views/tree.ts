import { counted, h, select } from "../dom";
import { draw, reveal } from "../drawing";
import type { Editor } from "../editor";
import { type Listener, Outline } from "../outline";
import { Tree } from "../tree";
import { Panel, type View } from "./view";

/** Nodes of a tree that is still of use as a drawing. */
const DRAWN = 2000;

/** The input's tree. Pointing at a node marks its text, and the reverse. */
export class TreeView implements View {
  readonly name = "Tree";
  readonly readsInput = false;
  readonly element: HTMLElement;
  #tree = new Tree();
  #shape: "rows" | "drawing" = "rows";
  #size = h("span", { class: "faint" });
  #panel: Panel;
  #outline: Outline;

  constructor(input: Editor) {
    const listener: Listener = {
      point: (node, isChosen) => input.point(node === undefined ? undefined : this.#tree.range(node), isChosen),
      open: (node) => input.select(this.#tree.range(node)),
    };
    const shapes = select("Shape of the tree", { rows: "Rows", drawing: "Drawing" }, (shape) => {
      this.#shape = shape;
      this.refresh();
    });
    this.#outline = new Outline(listener);
    this.#panel = new Panel(shapes, this.#size);
    this.element = this.#panel.element;
    this.element.append(this.#outline.element);
    const { body } = this.#panel;
    body.onmouseover = body.onclick = ({ target, type }: MouseEvent) => {
      const index = (target as Element).closest<SVGElement>("[data-index]")?.dataset.index;
      listener.point(index === undefined ? undefined : Number(index), type === "click");
    };
    body.onmouseleave = () => listener.point(undefined, false);
  }

  /** `cursor` is an offset whose node is to be marked. */
  show(tree: Tree, cursor?: number) {
    this.#tree = tree;
    if (!this.element.hidden) this.refresh();
    this.#outline.show(tree, cursor === undefined ? undefined : tree.at(cursor));
    if (cursor !== undefined) this.markAt(cursor);
  }

  refresh() {
    const { size } = this.#tree;
    const hasRows = this.#shape === "rows" && size > 0;
    this.#size.textContent = counted(size, "node");
    this.#outline.element.hidden = !hasRows;
    this.#panel.body.hidden = hasRows;
    if (hasRows) return;
    const why = size === 0 ? "There is no tree." : size > DRAWN && "This tree is too large to draw. Choose Rows.";
    this.#panel.show(why ? { Err: why } : { Ok: this.#tree }, (tree) => [draw(tree.drawn(), "The input's tree")]);
  }

  /** Marks the node that has the character at this offset. */
  markAt(offset: number) {
    if (this.element.hidden) return;
    const node = this.#tree.at(offset);
    this.#outline.mark(node);
    const { body } = this.#panel;
    const drawn = body.querySelector(`[data-index="${node}"]`);
    body.querySelector(".marked")?.classList.remove("marked");
    drawn?.classList.add("marked");
    reveal(body, drawn);
  }
}
