// Helpers that build the page. Text is only ever set as text, so no name can become markup.
/** @import {Color} from "./types.js" */

export const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

export const sleep = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {(Node | string)[]} children */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return /** @type {HTMLElementTagNameMap[Tag]} */ (made);
}

/** Shows a message for a while. @param {string} text @param {boolean} bad */
export function tell(text, bad = false) {
  const message = make("p", { className: bad ? "bad" : "good", onclick: () => message.remove() }, text);
  element("message").replaceChildren(message);
  setTimeout(() => message.remove(), bad ? 15000 : 4000);
}

/** Runs what the user asked for, and tells them if it fails. @param {() => unknown} action */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    tell(error instanceof Error ? error.message : String(error), true);
  }
}

/** Returns a button that shows that it is busy until its action is over.
 * @param {string} text @param {() => unknown} action @param {string} className */
export function button(text, action, className = "") {
  const made = make("button", { type: "button", className }, text);
  made.onclick = async () => {
    if (made.ariaBusy) return;
    made.ariaBusy = "true";
    await attempt(action);
    made.ariaBusy = null;
  };
  return made;
}

/** @param {string} text @param {HTMLElement} input */
export const field = (text, input) => make("label", { className: "field" }, make("span", {}, text), input);

/** @param {(Node | string)[]} children */
export const row = (...children) => make("div", { className: "row" }, ...children);

/** @param {string} text */
export const hint = (text) => make("p", { className: "hint" }, text);

/** @param {string[]} values */
export const options = (values) => values.map((value) => make("option", { value }, value));

/** @param {Color} color */
export function swatch(color) {
  const made = make("i", { className: "swatch" });
  made.style.background = `rgb(${color})`;
  return made;
}

/** Fills a description list. @param {HTMLElement} list @param {[string, string][]} entries */
export function describe(list, entries) {
  list.replaceChildren(...entries.flatMap(([term, text]) => [make("dt", {}, term), make("dd", {}, text)]));
}

/** Rebuilds an element only when what it shows has changed, so that it keeps the focus and a click under way.
 * @param {HTMLElement} parent @param {unknown} shown @param {() => (Node | string)[]} build */
export function refill(parent, shown, build) {
  const key = JSON.stringify(shown);
  if (parent.dataset.shown !== key) parent.replaceChildren(...build());
  parent.dataset.shown = key;
}

/** @param {?number | undefined} value @param {number} digits @param {string} unit */
export const figure = (value, digits, unit = "") => (typeof value === "number" ? `${value.toFixed(digits)} ${unit}`.trim() : "–");

export const metres = (/** @type {number} */ length) => figure(length, length < 10 ? 2 : 1, "m");

/** Hands the browser a file to save. @param {Blob} blob @param {string} name */
export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
