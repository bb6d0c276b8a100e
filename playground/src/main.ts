// Joins the parts: a change of the work becomes questions to the generator, and their answers are shown.

import { EditorView } from "@codemirror/view";
import { offerImport, offerLink } from "./dialogs";
import { counted, find, toast } from "./dom";
import { coding, Editor } from "./editor";
import { Engine, type Lane } from "./engine";
import { FIRST_EXAMPLE, isExample, offerExamples } from "./examples";
import { followTheme, makeMovable, Tabs } from "./layout";
import { Options } from "./options";
import type { Outcome, Parsed, Topic, Topics } from "./protocol";
import { Tree } from "./tree";
import { unpackGenerator } from "./unpack";
import { ambiguityView } from "./views/ambiguity";
import { diagramsView, setsView, tableView, transformsView } from "./views/rules";
import { rustView } from "./views/rust";
import { traceView } from "./views/trace";
import { TreeView } from "./views/tree";
import type { Context, View } from "./views/view";
import { hasSameText, linked, linkTo, putAside, save, saved, settingsOf, type Work, workOf } from "./work";

/** Milliseconds from a change until the work is saved. */
const SAVE_DELAY = 300;

let work = saved() ?? FIRST_EXAMPLE;
let saveTimer: number | undefined;
let isSaved = true;

const engine = new Engine(unpackGenerator(), (isBusy) => {
  document.body.classList.toggle("busy", isBusy);
});

function ask<T extends Topic>(lane: Lane, topic: T, details: Topics[T][0]) {
  return engine.ask(lane, settingsOf(work), topic, details);
}

const grammar = new Editor(
  find("#grammar"),
  work.grammar,
  (grammar) => change({ grammar }),
  coding(() => (work.textbook ? "#" : "//")),
);
const input: Editor = new Editor(find("#input"), work.input, (input) => change({ input }), [
  EditorView.updateListener.of(({ selectionSet, docChanged }) => selectionSet && !docChanged && tree.markAt(cursor())),
  EditorView.domEventHandlers({
    mousemove(event, view) {
      const place = view.posAndSideAtCoords(event);
      if (place && event.buttons === 0) tree.markAt(place.assoc < 0 ? place.pos - 1 : place.pos);
    },
  }),
]);
const options = new Options(() => work, change);
const context: Context = { ask: (topic, details) => ask("view", topic, details), input };
const tree = new TreeView(input);
const others = [ambiguityView, setsView, tableView, transformsView, traceView, diagramsView, rustView];
const tabs = new Tabs([tree, ...others.map((view) => view(context))], (view) => change({ view }));
let view: View = tabs.open(work.view);

function change(changes: Partial<Work>) {
  work = { ...work, ...changes };
  clearTimeout(saveTimer);
  saveTimer = window.setTimeout(keep, SAVE_DELAY);
  const isNewGrammar = Object.keys(changes).some((key) => key !== "input" && key !== "view");
  if (isNewGrammar) checkGrammar();
  if (isNewGrammar || "input" in changes) parseInput();
  if ("view" in changes) {
    engine.cancel("view");
    input.point(undefined);
    view = tabs.open(work.view);
  }
  if (isNewGrammar || "view" in changes || view.readsInput) view.refresh();
}

function keep() {
  if (saveTimer === undefined) return;
  saveTimer = undefined;
  const wasSaved = isSaved;
  isSaved = save(work);
  if (wasSaved && !isSaved) toast("The browser cannot store this work, so a reload would lose it.");
}

async function checkGrammar() {
  const outcome = await ask("grammar", "grammar", {});
  if (!outcome) return;
  if ("Err" in outcome) return grammar.fail(outcome.Err);
  grammar.annotate(outcome.Ok);
  grammar.sumUp(outcome.Ok.has_parser ? "good" : "bad", outcome.Ok.verdict.trimEnd());
  options.offer(outcome.Ok);
  find("#outdated").hidden = !outcome.Ok.is_outdated;
}

async function parseInput() {
  const text = work.input;
  const outcome = await ask("input", "input", { text });
  if (!outcome) return;
  if ("Err" in outcome) {
    tree.show(new Tree());
    return input.fail(outcome.Err);
  }
  input.annotate(outcome.Ok);
  input.sumUp(outcome.Ok.errors > 0 ? "bad" : "good", summary(outcome.Ok));
  tree.show(new Tree(outcome.Ok, text), input.view.hasFocus ? cursor() : undefined);
}

function summary({ errors, marks, trees }: Parsed): string {
  if (trees) return `The grammar gives no parser. By its rules the input has ${trees}.`;
  if (errors === 0) return "The input is valid.";
  return `The input has ${counted(errors, "error")}${marks.length < errors ? `, of which ${marks.length} are shown` : ""}.`;
}

/** The cursor belongs to the word before it, unless it starts a selection. */
function cursor(): number {
  const { from, empty } = input.view.state.selection.main;
  return empty && work.input[from - 1]?.trim() ? from - 1 : from;
}

/** Replaces the work. What the user had made of the old one stays in the menu. */
function open(next: Work) {
  if (!isExample(work) && !hasSameText(work, next) && putAside(work)) toast("Your earlier work is under Examples.");
  grammar.replace(next.grammar);
  input.replace(next.input);
  change(next);
  options.reset();
  offerExamples(open);
}

/** The address is cleared, so that a reload keeps the edits that follow. */
async function openLink() {
  try {
    const next = await linked(location.hash);
    if (!next) return;
    open(next);
    keep();
    history.replaceState(null, "", location.href.split("#")[0]);
  } catch {
    toast("This link is cut short, damaged or too large, so it was not opened.");
  }
}

/** Puts an answer in place of a text, unless the user has changed the work meanwhile. */
async function replaceBy(editor: Editor, reply: Promise<Outcome<string> | undefined>) {
  const asked = work;
  const outcome = await reply;
  if (!outcome || !hasSameText(asked, work)) return;
  if ("Ok" in outcome) editor.replace(outcome.Ok);
  else toast(outcome.Err);
}

find("#format").onclick = () => replaceBy(grammar, ask("command", "format", {}));
find("#sample").onclick = () => replaceBy(input, ask("command", "sample", { seed: Date.now() }));
offerImport(
  (pasted) => ask("command", "import", pasted),
  (grammar) => open(workOf({ grammar })),
);
offerLink(() => linkTo(work));
offerExamples(open);
makeMovable(find("#between-columns"));
makeMovable(find("#between-rows"));
followTheme();
addEventListener("hashchange", openLink);
addEventListener("pagehide", keep);
document.addEventListener("visibilitychange", keep);
addEventListener("beforeunload", (event) => {
  keep();
  if (!isSaved) event.preventDefault();
});

options.reset();
checkGrammar();
parseInput();
view.refresh();
openLink();
