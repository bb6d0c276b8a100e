import { checkbox, generated, h, select, worded } from "../dom";
import { draw, reveal } from "../drawing";
import type { Method, Snapshot } from "../protocol";
import { REWRITE } from "./rules";
import { type Context, Panel, Stepper, type View } from "./view";

const METHODS: Record<Method, string> = {
  predictive: "By the table",
  panic: "With panic mode",
  backtracking: "By backtracking",
};

/** The textbook's parser, a step at a time. */
export function traceView({ ask, input }: Context): View {
  const question = { rewrite: true, method: "predictive" as Method, step: 0 };
  const stepper = new Stepper("step", (step) => refresh({ step }));
  const panel = new Panel(
    stepper.element,
    select("Method", METHODS, (method) => refresh({ method })),
    checkbox(REWRITE, true, (rewrite) => refresh({ rewrite })),
  );
  const action = h("p", { class: "action", role: "status" });
  // These stay from step to step, and so does how far they are scrolled.
  const frame = (name: string) => h("div", { class: `frame ${name}`, tabindex: 0 });
  const [stack, rest, table, tree] = [frame("stack"), frame("rest"), frame("table"), frame("grown")];
  const part = (title: string, frame: HTMLElement) => h("section", {}, h("h3", {}, title), frame);
  const tablePart = part("Table", table);
  const parts = h(
    "div",
    { class: "trace" },
    action,
    part("Stack", stack),
    part("Input left", rest),
    tablePart,
    part("Tree so far", tree),
  );

  function show(snapshot: Snapshot) {
    const { step, steps, is_error, advice, is_rewritten } = snapshot;
    const symbols = (names: string[]) => names.map((name) => h("code", {}, name));
    stepper.set(step, steps, `Step ${step + 1} of ${steps}`);
    const remark = advice ?? (is_rewritten ? "These are the rewritten rules." : "");
    action.replaceChildren(
      h("code", { class: is_error ? "bad" : "" }, snapshot.action),
      h("span", { class: "faint" }, ...worded(remark)),
    );
    stack.replaceChildren(...symbols(snapshot.stack));
    rest.replaceChildren(...symbols(snapshot.rest));
    tablePart.hidden = !snapshot.table;
    table.replaceChildren(generated(snapshot.table));
    tree.replaceChildren(draw(snapshot.tree, "The tree so far"));
    if (!parts.isConnected) panel.body.replaceChildren(parts);
    for (const frame of [table, tree]) reveal(frame, frame.querySelector(".marked"));
    input.point(snapshot.range, !input.view.hasFocus);
  }

  async function refresh(change: Partial<typeof question> = {}) {
    const text = input.view.state.doc.toString();
    const outcome = await ask("trace", { ...Object.assign(question, change), text });
    if (outcome && "Ok" in outcome) show(outcome.Ok);
    else panel.show(outcome, () => []);
  }
  return { name: "Trace", element: panel.element, readsInput: true, refresh };
}
