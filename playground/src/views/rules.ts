// The views that the generator gives as HTML, as it does in `ll1 report`.

import { checkbox, generated } from "../dom";
import { type Context, Panel, Stepper, type View } from "./view";

export const REWRITE = "Rewrite the rules first";

export function setsView({ ask }: Context): View {
  const question = { rewrite: false, pass: null as number | null };
  const stepper = new Stepper("pass", (pass, isLast) => refresh({ pass: isLast ? null : pass }));
  const panel = new Panel(
    stepper.element,
    checkbox(REWRITE, false, (rewrite) => refresh({ rewrite })),
  );
  async function refresh(change: Partial<typeof question> = {}) {
    panel.show(await ask("sets", Object.assign(question, change)), ({ passes, html }) => {
      const pass = Math.min(question.pass ?? Infinity, passes.length);
      stepper.set(pass, passes.length + 1, passes[pass] ?? "After all passes");
      return [generated(html)];
    });
  }
  return { name: "Sets", element: panel.element, readsInput: false, refresh };
}

export function tableView({ ask }: Context): View {
  const question = { rewrite: false, synch: false };
  const panel = new Panel(
    checkbox(REWRITE, false, (rewrite) => refresh({ rewrite })),
    checkbox("With the cells of panic mode", false, (synch) => refresh({ synch })),
  );
  async function refresh(change: Partial<typeof question> = {}) {
    panel.show(await ask("table", Object.assign(question, change)), (html) => [generated(html)]);
  }
  return { name: "Table", element: panel.element, readsInput: false, refresh };
}

export function transformsView({ ask }: Context): View {
  const panel = new Panel();
  const refresh = async () => panel.show(await ask("transforms", {}), (html) => [generated(html)]);
  return { name: "Transforms", element: panel.element, readsInput: false, refresh };
}

export function diagramsView({ ask }: Context): View {
  const panel = new Panel();
  // A name links to its diagram. Following the link would change the page's address.
  panel.body.onclick = (event) => {
    const link = (event.target as Element).closest<SVGAElement>("svg a");
    const target = link && panel.body.querySelector<HTMLElement>(link.href.baseVal);
    if (!target) return;
    event.preventDefault();
    panel.body.scrollTop += target.getBoundingClientRect().top - panel.body.getBoundingClientRect().top;
    target.tabIndex = -1;
    target.focus({ preventScroll: true });
  };
  const refresh = async () => panel.show(await ask("diagrams", {}), (html) => [generated(html)]);
  return { name: "Diagrams", element: panel.element, readsInput: false, refresh };
}
