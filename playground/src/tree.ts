// An input's tree, read in place from the numbers that the worker has handed over.

import { shortened } from "./drawing";
import { type DrawnNode, KINDS, type Parsed, type Range } from "./protocol";

const FIELDS = 5;
/** Characters of a token's text in a row. */
const TEXT = 80;

/** A node is its index. Each comes before its children. */
export class Tree {
  readonly size: number;

  constructor(
    private readonly parsed: Pick<Parsed, "nodes" | "names"> = { nodes: new Uint32Array(), names: [] },
    private readonly input = "",
  ) {
    this.size = parsed.nodes.length / FIELDS;
  }

  #field(node: number, field: number): number {
    return this.parsed.nodes[node * FIELDS + field] ?? 0;
  }

  kind(node: number) {
    return KINDS[this.#field(node, 0)] ?? "rule";
  }

  name(node: number): string {
    return this.parsed.names[this.#field(node, 1)] ?? "";
  }

  depth(node: number): number {
    return this.#field(node, 2);
  }

  range(node: number): Range {
    return [this.#field(node, 3), this.#field(node, 4)];
  }

  /** In quotes, with escapes. */
  text(node: number): string {
    return JSON.stringify(shortened(this.input.slice(...this.range(node)), TEXT));
  }

  hasChildren(node: number): boolean {
    return this.depth(node + 1) > this.depth(node);
  }

  /** The first node after all that it holds. */
  after(node: number): number {
    let next = node + 1;
    while (this.depth(next) > this.depth(node)) next++;
    return next;
  }

  /** The root is its own. */
  parent(node: number): number {
    let before = node;
    while (before > 0 && this.depth(before) >= this.depth(node)) before--;
    return before;
  }

  /** The smallest node that has the character at an offset. */
  at(offset: number): number | undefined {
    let found: number | undefined;
    for (let node = 0; node < this.size && this.#field(node, 3) <= offset; node++) {
      if (offset < this.#field(node, 4)) found = node;
    }
    return found;
  }

  drawn(): DrawnNode[] {
    return Array.from({ length: this.size }, (_, node) => {
      const kind = this.kind(node);
      const text = this.input.slice(...this.range(node));
      const label = kind === "rule" || !text.trim() ? this.name(node) : text;
      return { label, depth: this.depth(node), look: kind === "literal" ? "token" : kind, is_marked: false };
    });
  }
}
