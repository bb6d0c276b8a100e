// Tabs, the lines between the panes, and the theme.

import { button, find } from "./dom";
import type { View } from "./views/view";
import { store, stored } from "./work";

export class Tabs {
  #tabs: HTMLElement[];

  constructor(
    private readonly views: [View, ...View[]],
    onChoose: (name: string) => void,
  ) {
    this.#tabs = views.map(({ name, element }, index) => {
      const tab = button(name, () => onChoose(name), { id: `tab-${name}`, role: "tab", "aria-controls": name });
      Object.assign(element, { id: name, role: "tabpanel", hidden: true });
      element.setAttribute("aria-labelledby", tab.id);
      tab.onkeydown = (event) => {
        const keys: Record<string, number> = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
        const wanted = keys[event.key];
        if (wanted === undefined) return;
        event.preventDefault();
        const next = this.#tabs.at(wanted % views.length);
        next?.focus();
        next?.click();
      };
      return tab;
    });
    find("#tabs").append(...this.#tabs);
    find("#views").append(...views.map((view) => view.element));
  }

  /** Shows the view of this name, or else the first. */
  open(name: string): View {
    const chosen = this.views.find((view) => view.name === name) ?? this.views[0];
    find("#views").dataset.view = chosen.name;
    for (const view of this.views) view.element.hidden = view !== chosen;
    for (const tab of this.#tabs) {
      const isChosen = tab.textContent === chosen.name;
      Object.assign(tab, { ariaSelected: String(isChosen), tabIndex: isChosen ? 0 : -1 });
    }
    return chosen;
  }
}

/** Lets the mouse and the arrow keys move a line. Its parent's `--share` is the size of the pane before it. */
export function makeMovable(line: HTMLElement) {
  const parent = line.parentElement ?? line;
  const move = (percent: number) => {
    line.ariaValueNow = String(Math.round(10 * Math.min(Math.max(percent, 12), 85)) / 10);
    parent.style.setProperty("--share", `${line.ariaValueNow}%`);
    store(line.id, line.ariaValueNow);
  };
  move(Number(stored(line.id)) || Number(line.ariaValueNow));
  line.onpointerdown = (event) => {
    event.preventDefault();
    line.setPointerCapture(event.pointerId);
  };
  line.onpointermove = ({ pointerId, x, y }) => {
    if (!line.hasPointerCapture(pointerId)) return;
    const { left, top, width, height } = parent.getBoundingClientRect();
    move(100 * (line.ariaOrientation === "vertical" ? (x - left) / width : (y - top) / height));
  };
  line.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -2, ArrowUp: -2, ArrowRight: 2, ArrowDown: 2 }[key];
    if (step) move(Number(line.ariaValueNow) + step);
  };
}

export function followTheme() {
  const themes = find<HTMLSelectElement>("#theme");
  const apply = () => {
    document.documentElement.style.colorScheme = themes.value;
    store("theme", themes.value);
  };
  themes.value = String(stored("theme") ?? themes.value);
  themes.onchange = apply;
  apply();
}
