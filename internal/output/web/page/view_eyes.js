// The camera's own pictures, with what helps to focus the lenses and to judge a calibration.
/** @import {View} from "./types.js" */
import { get } from "./api.js";
import { figure } from "./dom.js";
import { legend, photo } from "./painters.js";
import { first, render, second } from "./pane.js";
import { state } from "./state.js";

const FOCUS_MS = 250;
// As the daemon judges the row error, in pixels.
const GOOD_ROWS = 0.5;
const POOR_ROWS = 1;

const focus = { asked: 0, now: /** @type {number[]} */ ([]), best: [0, 0] };

async function measureFocus() {
  const idle = performance.now() - focus.asked;
  if (idle < FOCUS_MS || state.paused) return;
  if (idle > 20 * FOCUS_MS) focus.best = [0, 0]; // the view was left, and the scene may be another
  focus.asked = performance.now();
  focus.now = await get("focus").catch(() => []);
  focus.best = focus.best.map((best, eye) => Math.max(best, focus.now[eye] ?? 0));
}

const focusText = (/** @type {number} */ eye) => `Focus ${figure(focus.now[eye], 1)}, best ${figure(focus.best[eye], 1)}`;

const FOCUS_HINT = "To focus, face something with detail and turn the lens until the figure peaks.";

function rowText() {
  const error = state.status?.row_error_px;
  if (typeof error !== "number") return "The row error is not known yet; it needs a scene with detail.";
  const verdict = error <= GOOD_ROWS ? "good" : error <= POOR_ROWS ? "fair" : "poor, so calibrate the camera";
  return `Row error ${figure(error, 2, "px")}: ${verdict}. The line should cross the same things in both eyes.`;
}

/** @type {View} */
export const eyesView = {
  name: "Eyes", suits: (info) => info.task === "stereo", planes: ["camera", "right"], pair: true,
  draw(frame) {
    first.show("Left eye", render(frame.width, frame.height, photo(frame, "camera")));
    second.show("Right eye", render(frame.width, frame.height, photo(frame, "right")));
    measureFocus();
  },
  mark() {
    [first, second].forEach((pane, eye) => {
      pane.line([[0, state.pointer[1]], [1, state.pointer[1]]], "#52d992", 1);
      pane.value.textContent = focusText(eye);
    });
    legend("list", [[rowText()], [FOCUS_HINT]]);
  },
};

/** @type {View} */
export const cameraView = {
  name: "Camera", suits: (info) => info.task !== "stereo", planes: ["camera"],
  draw(frame) {
    first.show("Camera", render(frame.width, frame.height, photo(frame, "camera")));
    legend("list", [[FOCUS_HINT]]);
    measureFocus();
  },
  mark() {
    first.value.textContent = focusText(0);
  },
};
