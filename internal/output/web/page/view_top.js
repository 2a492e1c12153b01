// The obstacle scan from above, beside the picture with the band of heights that it is made from.
/** @import {Color, Frame, Place, Point, Scan, View} from "./types.js" */
import { metres, swatch } from "./dom.js";
import { pointOf } from "./geometry.js";
import { legend, mix, photo } from "./painters.js";
import { first, render, second } from "./pane.js";

/** @type {Record<"band" | "free" | "obstacle" | "unknown", Color>} */
const COLORS = { band: [255, 200, 60], free: [35, 100, 72], obstacle: [255, 110, 90], unknown: [52, 58, 68] };
const REACHES_M = [1, 2, 4, 8, 12, 20, 40];
// With more of its directions unknown, the daemon calls the way unknown.
const MOST_UNKNOWN_PERCENT = 25;
/** @type {Record<string, string>} */
const LEVELING = { attitude: "The band is levelled by the autopilot.", floor: "The band follows the floor.", none: "The band is not levelled." };

let reach = 0;

/** Returns the range at the rim. It moves only when the obstacles outgrow it or shrink to a third. @param {Scan} scan */
function adaptReach(scan) {
  const ranges = Float32Array.from(scan.ranges_m, (range, i) => (scan.states[i] === "obstacle" ? (range ?? 0) : 0)).sort();
  const far = ranges[Math.floor(0.9 * ranges.length)] || 4;
  if (far > reach || far < reach / 3) reach = REACHES_M.find((rim) => rim > far) ?? 40;
  return reach;
}

/** @param {Scan} scan @param {Point} p */
function inBand({ down, above_m, below_m, spread_up, spread_down }, p) {
  const drop = p[0] * down[0] + p[1] * down[1] + p[2] * down[2];
  const range = Math.sqrt(p[0] * p[0] + p[1] * p[1] + p[2] * p[2] - drop * drop);
  return drop >= -above_m - spread_up * range && drop <= below_m + spread_down * range;
}

/** @param {Frame} frame @param {Scan} scan */
function markScan(frame, scan) {
  const rim = adaptReach(scan);
  const [from, to] = [scan.first_deg - scan.step_deg / 2, scan.first_deg + (scan.states.length - 0.5) * scan.step_deg];
  const widest = Math.sin((Math.min(Math.max(Math.abs(from), Math.abs(to)), 90) * Math.PI) / 180);
  const aspect = frame.width / frame.height;
  const scale = Math.min(0.9, (0.48 * aspect) / widest) / rim;
  /** @param {number} degrees @param {number} range @returns {Place} */
  const place = (degrees, range) => [
    0.5 + (scale * range * Math.sin((degrees * Math.PI) / 180)) / aspect,
    0.96 - scale * range * Math.cos((degrees * Math.PI) / 180),
  ];
  const arc = (/** @type {number} */ range) => Array.from({ length: 33 }, (_, i) => place(from + (i * (to - from)) / 32, range));
  const rangeOf = (/** @type {number} */ i) => ({ clear: rim, unknown: 0, too_near: 0, free: null, obstacle: null })[scan.states[i]] ?? scan.ranges_m[i] ?? 0;
  const edge = (/** @type {number} */ i, /** @type {number} */ range) => [place(from + i * scan.step_deg, range), place(from + (i + 1) * scan.step_deg, range)];
  second.polygon([place(0, 0), ...arc(rim)], `rgb(${COLORS.unknown})`);
  second.polygon([place(0, 0), ...scan.states.flatMap((_, i) => edge(i, Math.min(rangeOf(i), rim)))], `rgb(${COLORS.free})`);
  for (const share of [0.25, 0.5, 0.75, 1]) {
    second.line(arc(share * rim), "#fff3", 1);
    second.label(place(to, share * rim), `${share * rim} m`, "#9aa5b3", true);
  }
  let nearest = Infinity;
  scan.states.forEach((kind, i) => {
    if (kind !== "obstacle" && kind !== "too_near") return;
    const range = kind === "too_near" ? scan.min_range_m : rangeOf(i);
    if (range <= rim) second.line(edge(i, range), `rgb(${COLORS.obstacle})`, 4);
    nearest = Math.min(nearest, range);
  });
  second.circle(place(0, 0), 4, "#fff", true);
  second.value.textContent = verdict(scan, nearest);
}

/** An empty scan must not read like a clear way. @param {Scan} scan @param {number} nearest */
function verdict({ states, min_range_m }, nearest) {
  const unknown = Math.round((100 * states.filter((kind) => kind === "unknown").length) / states.length);
  const doubt = unknown > MOST_UNKNOWN_PERCENT ? `, ${unknown}% unknown` : "";
  if (states.includes("too_near")) return `Nearer than ${metres(min_range_m)}`;
  return (nearest < Infinity ? `Nearest ${metres(nearest)}` : "No obstacle seen") + doubt;
}

/** @type {View} */
export const topView = {
  name: "Top", suits: (info) => info.task === "stereo" && info.camera !== null, planes: ["disparity", "camera"], pair: true, group: "Obstacles",
  draw(frame) {
    const [{ scan }, camera] = [frame.info, photo(frame, "camera")];
    if (!scan) return;
    first.show("Obstacle band", render(frame.width, frame.height, (pixel) => {
      const point = pointOf(frame, pixel);
      return point && inBand(scan, point) ? mix(camera(pixel), COLORS.band, 0.55) : camera(pixel);
    }));
    second.show("From above", new ImageData(frame.width, frame.height));
    legend("list", [
      [swatch(COLORS.band), "in the band"], [swatch(COLORS.obstacle), "obstacle"], [swatch(COLORS.free), "free"], [swatch(COLORS.unknown), "unknown"],
      [LEVELING[scan.leveling] ?? ""],
    ]);
  },
  mark(frame) {
    if (frame.info.scan) markScan(frame, frame.info.scan);
  },
};
