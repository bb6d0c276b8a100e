// The controls for what the command takes as options.

import { checkbox, find } from "./dom";
import type { Description, Settings } from "./protocol";

export class Options {
  #notation = find<HTMLSelectElement>("#notation");
  #start = find<HTMLSelectElement>("#start");
  #spacing = find<HTMLSelectElement>("#spacing");
  #strict = find<HTMLInputElement>("#strict");
  #lookahead = find<HTMLInputElement>("#lookahead");
  #greedy = find<HTMLInputElement>("#greedy");
  #toggle = find("#show-options");
  /** What the lists were last made of. To make them again would take the focus from them. */
  #offered = "";

  constructor(
    private readonly settings: () => Settings,
    private readonly change: (change: Partial<Settings>) => void,
  ) {
    this.#notation.onchange = () => change({ textbook: this.#notation.value === "textbook" });
    this.#start.onchange = () => change({ start: this.#start.value || null });
    this.#spacing.onchange = () => change({ spacing: (this.#spacing.value || null) as Settings["spacing"] });
    this.#strict.onchange = () => change({ strict: this.#strict.checked });
    this.#lookahead.onchange = () => change({ lookahead: this.#lookahead.checked });
    this.#greedy.oninput = () => change({ greedy: this.#greedy.value });
    this.#toggle.onclick = () => this.#expand(this.#toggle.ariaExpanded === "false");
  }

  /** For settings that have come from elsewhere. An option that is on is never out of sight then. */
  reset() {
    const { textbook, spacing, strict, lookahead, greedy, flags } = this.settings();
    this.#notation.value = textbook ? "textbook" : "ll1";
    this.#spacing.value = spacing ?? "";
    [this.#strict.checked, this.#lookahead.checked, this.#greedy.value] = [strict, lookahead, greedy];
    this.#expand(Boolean(spacing || strict || lookahead || greedy || Object.keys(flags).length));
    this.#offered = "";
  }

  /** Offers the rules and the flags that the grammar has. */
  offer({ starts, flags, is_readable }: Description) {
    const { textbook, start } = this.settings();
    this.#spacing.hidden = !textbook;
    find("#format").hidden = textbook;
    const offered = JSON.stringify([starts, Object.keys(flags)]);
    for (const box of find("#flags").querySelectorAll("input")) box.checked = flags[box.name] ?? false;
    if (offered === this.#offered || (this.#offered && !is_readable)) return;
    this.#offered = offered;
    this.#start.replaceChildren(new Option("From the start rule", ""));
    for (const name of starts) this.#start.add(new Option(`From ${name}`, name, false, name === start));
    const set = (name: string, isOn: boolean) => this.change({ flags: { ...this.settings().flags, [name]: isOn } });
    const boxes = Object.entries(flags).map(([name, isOn]) => {
      const label = checkbox(`--flag ${name}`, isOn, (isOn) => set(name, isOn));
      find<HTMLInputElement>("input", label).name = name;
      return label;
    });
    find("#flags").replaceChildren(...boxes);
  }

  #expand(isOpen: boolean) {
    this.#toggle.ariaExpanded = String(isOpen);
    find("#options").hidden = !isOpen;
  }
}
