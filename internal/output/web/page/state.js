// What the page knows. Whoever changes it calls changed(), and everything that shows it follows.
/** @import {Controls, Frame, Panel, Place, Status, View} from "./types.js" */
import { holdFrame, post } from "./api.js";

export const state = {
  /** @type {?Status} null while the daemon does not answer */
  status: null,
  /** @type {?number} maps a second */
  rate: null,
  /** @type {?Controls} null unless the daemon lets the page change things */
  controls: null,
  /** @type {?Frame} */
  frame: null,
  paused: false,
  /** @type {?View} the one chosen above the stage */
  view: null,
  /** @type {?Panel} */
  panel: null,
  /** @type {Place} */
  pointer: [0.5, 0.5],
  /** @type {?Place[]} the ends of a measurement so far; null unless measuring */
  ends: null,
};

/** @type {(() => void)[]} */
const watchers = [];

export const watch = (/** @type {() => void} */ watcher) => watchers.push(watcher);

export function changed() {
  for (const watcher of watchers) {
    try {
      watcher();
    } catch (error) {
      reportError(error); // and the rest of the page goes on
    }
  }
}

/** Returns the view that is on the stage. */
export const activeView = () => state.panel?.view ?? state.view;

/** @param {boolean} paused */
export async function pause(paused) {
  if (paused) state.frame = await holdFrame();
  state.paused = paused;
  changed();
}

/** Asks the daemon for a change, which it answers with its new controls. @param {string} path @param {unknown} body */
export async function control(path, body = {}) {
  try {
    state.controls = await post(`control/${path}`, body);
  } finally {
    changed();
  }
}
