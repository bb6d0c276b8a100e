// What the views below the input have in common.

import { button, h, worded } from "../dom";
import type { Editor } from "../editor";
import type { Reply } from "../engine";
import type { Outcome, Topic, Topics } from "../protocol";

export interface Context {
  /** About the present grammar. */
  ask<T extends Topic>(topic: T, details: Topics[T][0]): Reply<T>;
  input: Editor;
}

export interface View {
  readonly name: string;
  readonly element: HTMLElement;
  /** Whether it changes with the input, and not only with the grammar. */
  readonly readsInput: boolean;
  /** Only the view in sight is kept up to date. */
  refresh(): unknown;
}

/** A bar of controls above a body that scrolls. */
export class Panel {
  readonly body = h("div", { class: "body", tabindex: 0 });
  readonly element: HTMLElement;

  constructor(...controls: Node[]) {
    this.element = h("div", {}, controls.length > 0 && h("div", { class: "bar" }, ...controls), this.body);
  }

  /** Shows an answer, or why there is none. */
  show<T>(outcome: Outcome<T> | undefined, render: (answer: T) => Node[]) {
    if (!outcome) return;
    this.body.replaceChildren(
      ...("Ok" in outcome ? render(outcome.Ok) : [h("p", { class: "notice" }, ...worded(outcome.Err))]),
    );
  }
}

/** Goes through numbered steps, forwards and back. */
export class Stepper {
  #slider = h("input", { type: "range", min: 0, max: 0 });
  #label = h("output");
  readonly element: HTMLElement;

  constructor(noun: string, onStep: (index: number, isLast: boolean) => void) {
    const slider = this.#slider;
    const report = () => onStep(slider.valueAsNumber, slider.value === slider.max);
    const move = (sign: string, which: string, by: number) => {
      const go = () => {
        slider.valueAsNumber = Math.min(Math.max(slider.valueAsNumber + by, 0), Number(slider.max));
        report();
      };
      return button(sign, go, { "aria-label": `${which} ${noun}`, title: `${which} ${noun}` });
    };
    slider.ariaLabel = noun;
    slider.oninput = report;
    const buttons = [
      move("«", "First", -Infinity),
      move("‹", "Previous", -1),
      move("›", "Next", 1),
      move("»", "Last", Infinity),
    ];
    this.element = h("span", { class: "stepper" }, ...buttons, slider, this.#label);
  }

  set(index: number, count: number, label: string) {
    this.#slider.max = String(count - 1);
    this.#slider.valueAsNumber = index;
    this.#slider.ariaValueText = this.#label.textContent = label;
  }
}
