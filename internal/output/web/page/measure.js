// The distance between two points of the picture.
/** @import {Frame, Place, Point} from "./types.js" */
import { metres } from "./dom.js";
import { pointNear } from "./geometry.js";
import { first } from "./pane.js";
import { state } from "./state.js";

/** Sets an end of the measurement. A third begins the next. @param {Place} place */
export function setEnd(place) {
  if (state.ends) state.ends = state.ends.length === 1 ? [...state.ends, place] : [place];
}

/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** @param {Frame} frame @param {Place[]} chosen in the map @param {(end: Place) => Place} shownAt */
export function markMeasurement(frame, chosen, shownAt = (end) => end) {
  const [points, ends] = [chosen.map((end) => pointNear(frame, end)), chosen.map(shownAt)];
  if (ends.length === 2) {
    first.line(ends, "#000", 4);
    first.line(ends, "#fff");
  }
  const line = 22 / first.picture.clientHeight;
  const bottom = Math.max(...ends.map((end) => end[1]));
  ends.forEach((end, i) => {
    const offset = end[1] < bottom - line ? -line : line; // away from the other end
    first.circle(end, 4, "#fff", true);
    first.label([end[0], end[1] + offset], points[i] ? `${metres(points[i][2])} deep` : "no depth here", "#c9d2dd");
  });
  const [a, b] = points;
  if (ends.length < 2) {
    first.value.textContent = ends.length ? "Choose the second point" : "Choose the first point";
  } else if (a && b) {
    const length = distance(a, b);
    first.value.textContent = `${length < 1 ? `${(100 * length).toFixed(1)} cm` : metres(length)} apart`;
    const roomy = Math.hypot(...first.at([ends[0][0] - ends[1][0], ends[0][1] - ends[1][1]])) > 130;
    if (roomy) first.label([(ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2], first.value.textContent);
  } else {
    first.value.textContent = "Choose points that have depth";
  }
}
