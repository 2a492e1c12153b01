// Keeps the active view on the stage, and feeds it maps and touches.
/** @import {Frame, Touch, View} from "./types.js" */
import { nextFrame } from "./api.js";
import { clamp, element } from "./dom.js";
import { first, second } from "./pane.js";
import { activeView, changed, state, watch } from "./state.js";

/** @type {{view: ?View, frame: ?Frame, paused: boolean}} */
const drawn = { view: null, frame: null, paused: false };

/** @param {Frame} frame @param {View} view */
const serves = (frame, view) => view.planes.every((name) => frame.asked.includes(name));

/** Shows the next map, and reports whether it did. */
export async function fetchFrame() {
  const view = activeView();
  if (state.paused || !view) return false;
  // A small screen gets fewer pixels.
  const room = Math.max(first.box.clientWidth, 160) * Math.min(devicePixelRatio, 1.5);
  const step = Math.round((state.status?.map?.width ?? 0) / room);
  const frame = await nextFrame(view.planes, step, state.frame && serves(state.frame, view) ? state.frame.info.sequence : -1);
  if (state.paused) return false;
  state.frame = frame;
  changed();
  return true;
}

function showStage() {
  const [view, { frame, paused }] = [activeView(), state];
  if (!view || !frame || !view.suits(frame.info) || !serves(frame, view)) return;
  if (view !== drawn.view || frame !== drawn.frame || paused !== drawn.paused) {
    element("panes").className = `${view.pair ? "pair" : ""} ${view.drags ? "drags" : ""} ${frame.width > 2 * frame.height ? "wide" : ""}`;
    view.draw(frame);
    Object.assign(drawn, { view, frame, paused });
  }
  first.wipe();
  second.wipe();
  view.mark?.(frame);
}

/** Draws the picture again although the frame is the same. */
export function redraw() {
  drawn.frame = null;
  changed();
}

/** @param {HTMLElement} box @param {Touch["type"]} type @param {PointerEvent} event */
function point(box, type, event) {
  if (!event.isPrimary || event.button > 0) return;
  const { left, top, width, height } = box.getBoundingClientRect();
  state.pointer = [clamp((event.clientX - left) / width, 0, 0.9999), clamp((event.clientY - top) / height, 0, 0.9999)];
  if (type === "down") box.setPointerCapture(event.pointerId);
  if (box === first.box && drawn.frame) drawn.view?.touch?.({ type, place: state.pointer, pressed: event.buttons > 0 }, drawn.frame);
  if (type === "move") showStage();
  else changed();
}

/** Returns what the stage shows, marks and all. @returns {Promise<?Blob>} */
export function snapshot() {
  const panes = drawn.view?.pair ? [first, second] : [first];
  const width = Math.max(first.sheet.width, first.picture.width);
  const height = Math.round((width * first.picture.height) / first.picture.width);
  const canvas = Object.assign(document.createElement("canvas"), { width: panes.length * width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
  panes.forEach((pane, i) => {
    for (const layer of [pane.picture, pane.sheet]) pen.drawImage(layer, i * width, 0, width, height);
  });
  return new Promise((resolve) => canvas.toBlob(resolve));
}

for (const { box } of [first, second]) {
  for (const type of /** @type {const} */ (["down", "move", "up"])) box.addEventListener(`pointer${type}`, (event) => point(box, type, event));
}
addEventListener("resize", changed);
watch(showStage);
