// Elements are made here, with text as text.

type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number>;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

export function h<K extends keyof HTMLElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** The generator has escaped all text in it. The page's content security policy is a second guard. */
export function generated(html: string): HTMLElement {
  const element = h("div", { class: "generated" });
  element.innerHTML = html;
  return element;
}

/** An element that index.html has. */
export function find<E extends HTMLElement = HTMLElement>(selector: string, within: ParentNode = document): E {
  const element = within.querySelector<E>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

export function button(text: string, onClick: () => void, attributes: Attributes = {}) {
  const element = h("button", { type: "button", ...attributes }, ...worded(text));
  element.onclick = onClick;
  return element;
}

export function checkbox(text: string, checked: boolean, onChange: (checked: boolean) => void) {
  const box = Object.assign(h("input", { type: "checkbox" }), { checked, onchange: () => onChange(box.checked) });
  return h("label", {}, box, " ", text);
}

export function select<V extends string>(label: string, options: Record<V, string>, onChange: (value: V) => void) {
  const element = h("select", { "aria-label": label });
  for (const [value, text] of Object.entries<string>(options)) element.add(new Option(text, value));
  element.onchange = () => onChange(element.value as V);
  return element;
}

/** A message of the generator, with what it has in backticks as code. */
export function worded(message: string): Child[] {
  return message.split(/`([^`\n]+)`/).map((part, index) => (index % 2 ? h("code", { class: "quoted" }, part) : part));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

let toastTimer: number | undefined;

/** A message that goes away by itself. */
export function toast(text: string) {
  const element = find("#toast");
  element.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => element.replaceChildren(), 3000 + 50 * text.length);
}

/** Tells whether it worked. */
export async function copy(text: string, what: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    toast(`${what} is copied.`);
    return true;
  } catch {
    toast("The browser does not let this page copy. Select the text, and copy it yourself.");
    return false;
  }
}
