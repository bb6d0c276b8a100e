// Opens the built page in Chromium, and works it as a user would.

import { execFileSync } from "node:child_process";
import { deflateSync } from "node:zlib";
import { chromium } from "playwright-core";

export const ADDRESS = new URL("../dist/index.html", import.meta.url).href;

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** @param {Partial<import("../src/work").Work>} work */
export function linkTo(work) {
  return `${ADDRESS}#code=${deflateSync(JSON.stringify(work)).toString("base64url")}`;
}

export class Playground {
  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
  }

  /** Waits until a link is opened, and each question has its answer. */
  async settle() {
    await this.page.waitForFunction(() => !location.hash && !document.body.classList.contains("busy"));
  }

  /** @param {string} address */
  async open(address) {
    await this.page.goto(address);
    await this.settle();
  }

  /** @param {string} name */
  async press(name) {
    await this.page.getByRole("button", { name, exact: true }).filter({ visible: true }).last().click();
    await this.settle();
  }

  /** @param {string} label */
  async example(label) {
    await this.page.selectOption("#examples", { label });
    await this.settle();
  }

  /** @param {string} name */
  async view(name) {
    await this.page.getByRole("tab", { name }).click();
    await this.settle();
  }

  /** Puts a text in place of all that an editor has. @param {"grammar" | "input"} pane @param {string} text */
  async paste(pane, text) {
    await this.page.locator(`#${pane} .cm-content`).focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.activeElement?.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);
    await this.settle();
  }

  /** @param {string} selector */
  texts(selector) {
    return this.page.locator(selector).allTextContents();
  }

  /** As far as it is in sight. @param {"grammar" | "input"} pane */
  async text(pane) {
    return (await this.texts(`#${pane} .cm-line`)).join("\n");
  }

  /** @param {"grammar" | "input"} pane */
  async status(pane) {
    return (await this.texts(`#${pane} .status`)).join();
  }
}
