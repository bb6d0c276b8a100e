// What the user has typed and chosen, and where that is kept: in the browser's storage, or in a link.

import type { Settings } from "./protocol";
import { fromBase64 } from "./unpack";

export interface Work extends Settings {
  input: string;
  view: string;
}

const LINK = "#code=";
/** Bytes that a link may unpack to. */
const LINK_SIZE = 8 << 20;
/** Pieces of work that stay when others have replaced them. */
const EARLIER = 10;

/** Anyone may have written a link, so each field is checked. */
export function workOf(data: Partial<Record<keyof Work, unknown>>): Work {
  const text = (value: unknown) => (typeof value === "string" ? value.replace(/\r\n?/g, "\n") : "");
  const flags = Object.entries(data.flags ?? {}).map(([name, isOn]) => [name, isOn === true]);
  return {
    grammar: text(data.grammar),
    textbook: data.textbook === true,
    start: text(data.start) || null,
    strict: data.strict === true,
    lookahead: data.lookahead === true,
    greedy: text(data.greedy),
    spacing: data.spacing === "spaced" || data.spacing === "compact" ? data.spacing : null,
    flags: Object.fromEntries(flags),
    input: text(data.input),
    view: text(data.view) || "Tree",
  };
}

export function settingsOf({ input: _input, view: _view, ...settings }: Work): Settings {
  return settings;
}

export function hasSameText(one: Work, other: Work): boolean {
  return one.grammar === other.grammar && one.input === other.input;
}

type Store = "localStorage" | "sessionStorage";

/** A browser may forbid storage, or have none left. */
export function stored(key: string, store: Store = "localStorage"): unknown {
  try {
    return JSON.parse(window[store].getItem(`ll1-playground ${key}`) ?? "null");
  } catch {
    return null;
  }
}

/** Tells whether it worked. */
export function store(key: string, value: unknown, store: Store = "localStorage"): boolean {
  try {
    window[store].setItem(`ll1-playground ${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Each tab keeps its own work, and a new one starts with the latest. */
export function saved(): Work | undefined {
  const data = stored("work", "sessionStorage") ?? stored("work");
  return data ? workOf(data) : undefined;
}

export function save(work: Work): boolean {
  store("work", work);
  return store("work", work, "sessionStorage");
}

/** The latest first. */
export function earlier(): Work[] {
  const all = stored("earlier");
  return Array.isArray(all) ? all.filter(Boolean).map(workOf) : [];
}

/** Where room is short, the oldest go. */
export function putAside(work: Work): boolean {
  const all = [work, ...earlier().filter((other) => !hasSameText(other, work))].slice(0, EARLIER);
  while (all.length > 0 && !store("earlier", all)) all.pop();
  return all.length > 0;
}

export async function linkTo(work: Work): Promise<string> {
  const packed = new Blob([JSON.stringify(work)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const letters = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return location.href.split("#")[0] + LINK + letters.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** `undefined` if the address holds no work. Throws if it is damaged. */
export async function linked(hash: string): Promise<Work | undefined> {
  if (!hash.startsWith(LINK)) return undefined;
  const bytes = fromBase64(hash.slice(LINK.length).replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      size += chunk.length;
      if (size > LINK_SIZE) throw new Error("the link holds too much");
      output.enqueue(chunk);
    },
  });
  const packed = new Blob([bytes]).stream();
  return workOf(await new Response(packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).json());
}
