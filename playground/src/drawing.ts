// Draws a tree as books do, with the root at the top.

import { svg } from "./dom";
import type { DrawnNode } from "./protocol";

const LETTER = 7.9;
const PADDING = 14;
const GAP = 8;
const HEIGHT = 22;
const LEVEL = 38;
/** Characters of a label. */
const LABEL = 24;

interface Box {
  /** In the list of nodes. An `ε` has its parent's. */
  index: number;
  classes: string;
  label: string;
  depth: number;
  parent?: Box;
  children: Box[];
  /** Of its label, and of all that hangs from it. */
  width: number;
  room: number;
  left: number;
  centre: number;
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

function boxesOf(nodes: DrawnNode[]): Box[] {
  const boxes: Box[] = [];
  const path: Box[] = [];
  const add = (index: number, text: string, depth: number, classes: string) => {
    const [label, parent] = [shortened(text, LABEL), path[depth - 1]];
    const width = label.length * LETTER + PADDING;
    const box = { index, classes, label, depth, parent, children: [], width, room: 0, left: 0, centre: 0 };
    parent?.children.push(box);
    boxes.push(box);
    path[depth] = box;
  };
  nodes.forEach(({ label, depth, look, is_marked }, index) => {
    add(index, label, depth, is_marked ? `${look} marked` : look);
    if (look === "rule" && (nodes[index + 1]?.depth ?? 0) <= depth) add(index, "ε", depth + 1, "empty");
  });
  return boxes;
}

/** Each subtree gets a strip of its own. Loops take the place of recursion, since a tree may be deep. */
function layOut(boxes: Box[]) {
  const below = (box: Box) => box.children.reduce((sum, child) => sum + child.room, 0);
  for (const box of boxes.toReversed()) box.room = Math.max(box.width + GAP, below(box));
  for (const box of boxes) {
    let left = box.left + (box.room - below(box)) / 2;
    for (const child of box.children) [child.left, left] = [left, left + child.room];
  }
  for (const box of boxes.toReversed()) {
    const [first, last] = [box.children[0], box.children.at(-1)];
    const wanted = first && last ? (first.centre + last.centre) / 2 : 0;
    const half = (box.width + GAP) / 2;
    box.centre = Math.min(Math.max(wanted, box.left + half), box.left + box.room - half);
  }
}

export function draw(nodes: DrawnNode[], title: string): SVGSVGElement {
  const boxes = boxesOf(nodes);
  layOut(boxes);
  const top = (box: Box) => 2 + box.depth * LEVEL;
  const edge = (box: Box) =>
    box.parent ? `M${box.parent.centre} ${top(box.parent) + HEIGHT}L${box.centre} ${top(box)}` : "";
  const width = boxes[0]?.room ?? 0;
  const height = boxes.reduce((most, box) => Math.max(most, top(box) + HEIGHT + 2), 0);
  const attributes = {
    class: "drawing",
    role: "img",
    "aria-label": title,
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
  };
  const drawing = svg("svg", attributes, svg("path", { d: boxes.map(edge).join("") }));
  for (const box of boxes) {
    const rx = box.classes.startsWith("rule") ? 4 : HEIGHT / 2;
    const frame = svg("rect", { x: box.centre - box.width / 2, y: top(box), width: box.width, height: HEIGHT, rx });
    const text = svg("text", { x: box.centre, y: top(box) + 15 }, box.label);
    drawing.append(svg("g", { class: box.classes, "data-index": box.index }, frame, text));
  }
  return drawing;
}

/** Brings an element into sight, and scrolls nothing but its frame. */
export function reveal(frame: Element, element: Element | null) {
  if (!element) return;
  const [outer, inner] = [frame.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.left < outer.left || inner.right > outer.right)
    frame.scrollLeft += inner.right - outer.right + outer.width / 3;
  if (inner.top < outer.top || inner.bottom > outer.bottom)
    frame.scrollTop += inner.bottom - outer.bottom + outer.height / 3;
}
