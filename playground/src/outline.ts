// A tree as rows that fold. Only the rows in sight are elements, so its size does not matter.

import { h } from "./dom";
import { Tree } from "./tree";

const ROW = 22;
/** Rows that are ready above and below those in sight. */
const SPARE = 6;
/** Browsers have no taller elements. Past it, a pixel of the scroll bar stands for several. */
const TALLEST = 10_000_000;
/** Indentation starts again after so many levels. */
const LEVELS = 24;

export interface Listener {
  /** `isChosen` if by a click or a key, and not only by the mouse resting there. */
  point(node: number | undefined, isChosen: boolean): void;
  open(node: number): void;
}

export class Outline {
  #rows = h("div", { class: "rows" });
  #spacer = h("div", { class: "spacer" }, this.#rows);
  readonly element = h("div", { class: "outline", role: "tree", "aria-label": "Tree", tabindex: 0 }, this.#spacer);
  #tree = new Tree();
  #folded = new Set<number>();
  /** The nodes that no fold hides. */
  #shown = new Uint32Array();
  #current?: number;

  constructor(private readonly listener: Listener) {
    const nodeOf = ({ target }: Event) => {
      const row = (target as Element).closest<HTMLElement>("[data-index]");
      return row ? Number(row.dataset.index) : undefined;
    };
    const { element } = this;
    element.onscroll = () => this.#render();
    element.onmousemove = (event) => listener.point(nodeOf(event), false);
    element.onmouseleave = () => listener.point(undefined, false);
    element.onkeydown = (event) => this.#press(event);
    element.onclick = (event) => {
      const node = nodeOf(event);
      if (node === undefined) return;
      if ((event.target as Element).matches(".twist")) this.#fold(node, !this.#folded.has(node));
      else if (event.detail > 1) return listener.open(node);
      this.#choose(node);
    };
    new ResizeObserver(() => this.#render()).observe(element);
  }

  show(tree: Tree, marked: number | undefined) {
    [this.#tree, this.#current] = [tree, undefined];
    this.#folded.clear();
    this.#list();
    this.#moveTo(marked);
  }

  /** Marks a node and brings it into sight, or else the fold that hides it. */
  mark(node: number | undefined) {
    if (node !== this.#current) this.#moveTo(node);
  }

  #moveTo(node: number | undefined) {
    const row = node === undefined ? -1 : this.#rowOf(node);
    this.#current = this.#shown[row];
    const { scrollTop, clientHeight } = this.element;
    const [top, scale] = [row * ROW, this.#scale()];
    if (row >= 0 && (top < scrollTop * scale || top + ROW > scrollTop * scale + clientHeight)) {
      this.element.scrollTop = (top - clientHeight / 2) / scale;
    }
    this.#render();
  }

  #rowOf(node: number): number {
    return this.#shown.findLastIndex((other) => other <= node);
  }

  #choose(node: number | undefined) {
    if (node === undefined) return;
    this.mark(node);
    this.listener.point(node, true);
  }

  #fold(node: number, isFolded: boolean) {
    if (isFolded) this.#folded.add(node);
    else this.#folded.delete(node);
    this.#list();
    this.#render();
  }

  #press(event: KeyboardEvent) {
    const node = this.#current ?? 0;
    const row = this.#current === undefined ? -1 : this.#rowOf(node);
    const go = (row: number) => this.#choose(this.#shown[Math.min(Math.max(row, 0), this.#shown.length - 1)]);
    const page = Math.floor(this.element.clientHeight / ROW);
    const isOpen = this.#tree.hasChildren(node) && !this.#folded.has(node);
    const keys: Record<string, () => void> = {
      ArrowDown: () => go(row + 1),
      ArrowUp: () => go(row - 1),
      PageDown: () => go(row + page),
      PageUp: () => go(row - page),
      Home: () => go(0),
      End: () => go(Infinity),
      ArrowLeft: () => (isOpen ? this.#fold(node, true) : this.#choose(this.#tree.parent(node))),
      ArrowRight: () => (isOpen ? go(row + 1) : this.#fold(node, false)),
      Enter: () => this.listener.open(node),
    };
    if (!keys[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]?.();
  }

  #list() {
    const shown = new Uint32Array(this.#tree.size);
    let count = 0;
    for (let node = 0; node < shown.length; node = this.#folded.has(node) ? this.#tree.after(node) : node + 1) {
      shown[count++] = node;
    }
    this.#shown = shown.subarray(0, count);
    this.#spacer.style.height = `${Math.min(count * ROW, TALLEST)}px`;
  }

  #scale(): number {
    const { clientHeight } = this.element;
    return Math.max(1, (this.#shown.length * ROW - clientHeight) / (TALLEST - clientHeight));
  }

  #render() {
    const { scrollTop, clientHeight } = this.element;
    const top = scrollTop * this.#scale();
    const first = Math.max(0, Math.floor(top / ROW) - SPARE);
    const nodes = [...this.#shown.subarray(first, Math.ceil((top + clientHeight) / ROW) + SPARE)];
    const shallowest = Math.min(...nodes.map((node) => this.#tree.depth(node)));
    this.#rows.style.top = `${first * ROW - top + scrollTop}px`;
    // A key changes few rows, and the others need no new layout.
    const old = [...this.#rows.children];
    nodes.forEach((node, index) => {
      const row = this.#row(node, shallowest - (shallowest % LEVELS));
      if (!old[index]) this.#rows.append(row);
      else if (!old[index].isEqualNode(row)) old[index].replaceWith(row);
    });
    for (const row of old.slice(nodes.length)) row.remove();
    const isInSight = this.#current !== undefined && nodes.includes(this.#current);
    this.element.setAttribute("aria-activedescendant", isInSight ? `node-${this.#current}` : "");
  }

  #row(node: number, hiddenLevels: number): HTMLElement {
    const tree = this.#tree;
    const [kind, [from, to], isFolded] = [tree.kind(node), tree.range(node), this.#folded.has(node)];
    const hasText = from < to && (kind !== "rule" || isFolded);
    const remark = kind === "missing" || kind === "skipped" ? kind : kind === "rule" && !tree.hasChildren(node) && "ε";
    const row = h(
      "div",
      { id: `node-${node}`, class: kind, role: "treeitem", "data-index": node, "aria-level": tree.depth(node) + 1 },
      h("span", { class: "indent", style: `--depth: ${tree.depth(node) - hiddenLevels}` }),
      h("span", { class: tree.hasChildren(node) ? "twist" : "leaf" }),
      (!hasText || kind === "rule" || kind === "token") && h("span", { class: "name" }, tree.name(node)),
      hasText && h("span", { class: "text" }, tree.text(node)),
      remark && h("span", { class: "remark" }, remark),
    );
    row.ariaSelected = String(node === this.#current);
    if (tree.hasChildren(node)) row.ariaExpanded = String(!isFolded);
    return row;
  }
}
