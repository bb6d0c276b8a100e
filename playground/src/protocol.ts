// The questions and answers of ll1-gen/src/playground. Offsets count UTF-16, as strings do here.

export interface Settings {
  grammar: string;
  textbook: boolean;
  start: string | null;
  strict: boolean;
  lookahead: boolean;
  greedy: string;
  spacing: "spaced" | "compact" | null;
  flags: Record<string, boolean>;
}

export type Method = "predictive" | "panic" | "backtracking";
type Html = string;
type Nothing = Record<string, never>;

/** For each topic, what the question has beside the settings, and the answer. */
export interface Topics {
  grammar: [Nothing, Description];
  format: [Nothing, string];
  rust: [{ table: boolean }, string];
  import: [{ format: string; text: string; lexer: string }, { grammar: string; warnings: number }];
  input: [{ text: string }, Parsed];
  sample: [{ seed: number }, string];
  ambiguity: [{ text: string; rank: number }, Ambiguities];
  sets: [{ rewrite: boolean; pass: number | null }, { passes: string[]; html: Html }];
  table: [{ rewrite: boolean; synch: boolean }, Html];
  transforms: [Nothing, Html];
  trace: [{ text: string; rewrite: boolean; method: Method; step: number }, Snapshot];
  diagrams: [Nothing, Html];
}

export type Topic = keyof Topics;
export type Outcome<T> = { Ok: T } | { Err: string };
export type Range = [from: number, to: number];

export interface Labelled {
  range: Range;
  text: string;
}

export interface Fix {
  title: string;
  edits: Labelled[];
}

export interface Mark {
  range: Range;
  severity: "error" | "warning" | "note";
  message: string;
  details: string[];
  related: Labelled[];
  fixes: Fix[];
}

export const COLOURS = "keyword operator string number comment regex name rule token attribute rust".split(" ");

export interface Annotations {
  marks: Mark[];
  /** The start, the end and the index in `COLOURS` of each run. */
  colours: Uint32Array;
}

export interface Description extends Annotations {
  verdict: string;
  has_parser: boolean;
  is_readable: boolean;
  is_outdated: boolean;
  starts: string[];
  flags: Record<string, boolean>;
}

export const KINDS = ["rule", "token", "literal", "missing", "skipped"] as const;

export interface Parsed extends Annotations {
  errors: number;
  /** For each node, parents first: its indices in `KINDS` and in `names`, its depth, its start and its end. */
  nodes: Uint32Array;
  names: string[];
  trees: string | null;
}

export interface DrawnNode {
  label: string;
  depth: number;
  look: "rule" | "token" | "pending" | "missing" | "skipped";
  is_marked: boolean;
}

export type Pair = [DrawnNode[], DrawnNode[]];

export interface Ambiguities {
  summary: string;
  rivals: number;
  of_input: Pair | null;
  of_grammar: [string, Pair][];
}

export interface Snapshot {
  step: number;
  steps: number;
  stack: string[];
  rest: string[];
  range: Range;
  action: string;
  is_error: boolean;
  advice: string | null;
  table: Html;
  tree: DrawnNode[];
  is_rewritten: boolean;
}
