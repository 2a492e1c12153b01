// The colours of each kind of map, with their legend.
/** @import {Color, Frame} from "./types.js" */
import { clamp, element, make, metres, swatch } from "./dom.js";
import { depthOf, sample } from "./geometry.js";
import { render, show } from "./pane.js";

/** @typedef {{quantity: string, color: (pixel: number) => ?Color, describe: (pixel: number) => string}} Painter color is null where nothing is known */

/** @type {Record<"ramp" | "wheel" | "classes", Color[]>} */
export const palettes = JSON.parse(element("palettes").textContent ?? "");
/** @type {Color} */
export const BLACK = [0, 0, 0];

/** @param {Color} a @param {Color} b @param {number} share of b @returns {Color} */
export const mix = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])];

/** Reads a grey or RGBA plane. @param {Frame} frame @param {string} name @returns {(pixel: number) => Color} */
export function photo({ width, height, planes }, name) {
  const p = planes[name];
  return p.length === width * height ? (i) => [p[i], p[i], p[i]] : (i) => [p[4 * i], p[4 * i + 1], p[4 * i + 2]];
}

/** @param {"bar" | "wheel" | "list"} kind @param {(Node | string)[][]} entries @param {ImageData} [colors] */
export function legend(kind, entries, colors) {
  element("legend").className = kind;
  element("ticks").replaceChildren(...entries.map((entry) => make("span", {}, ...entry)));
  if (colors) show(/** @type {HTMLCanvasElement} */ (element("colors")), colors);
}

let fullScale = 0;

/** Returns the end of the colour scale. It moves only when the scene outgrows it or shrinks by half.
 * @param {number} pixels @param {(pixel: number) => number} size */
function adaptScale(pixels, size) {
  const sizes = sample(pixels, size);
  const large = Math.max(sizes[Math.floor(0.99 * sizes.length)] ?? 0, 1);
  if (large > fullScale || large < fullScale / 2) fullScale = Math.ceil(1.15 * large);
  return fullScale;
}

/** @param {Frame} frame @returns {Painter} */
function stereo({ info: { camera }, planes: { disparity } }) {
  const high = adaptScale(disparity.length, (pixel) => disparity[pixel]);
  const label = (/** @type {number} */ d) => {
    if (!camera) return `${d.toFixed(1)} px`;
    return depthOf(camera, d) < Infinity ? metres(depthOf(camera, d)) : "∞";
  };
  legend("bar", [1, 0.75, 0.5, 0.25, 0].map((share) => [label(share * high)]), render(256, 1, (x) => palettes.ramp[255 - x]));
  return {
    quantity: camera ? "Depth" : "Disparity",
    color: (pixel) => (disparity[pixel] < Infinity ? palettes.ramp[Math.round(255 * clamp(disparity[pixel] / high, 0, 1))] : null),
    describe: (pixel) => (disparity[pixel] < Infinity ? label(disparity[pixel]) : "unknown"),
  };
}

/** @param {number} x @param {number} y motion as a share of the full scale */
function wheel(x, y) {
  const strength = Math.min(Math.sqrt(x * x + y * y), 1);
  return Number.isNaN(strength) ? null : mix([255, 255, 255], palettes.wheel[Math.round((128 * Math.atan2(y, x)) / Math.PI) & 255], strength);
}

/** @param {Frame} frame @returns {Painter} */
function flow({ planes: { u, v } }) {
  const high = adaptScale(u.length, (pixel) => Math.hypot(u[pixel], v[pixel]));
  const colors = render(49, 49, (i) => wheel((i % 49) / 24 - 1, Math.floor(i / 49) / 24 - 1) ?? BLACK);
  legend("wheel", [[`Hue is the direction; the rim is ${high} px a frame.`]], colors);
  return {
    quantity: "Flow",
    color: (pixel) => wheel(u[pixel] / high, v[pixel] / high),
    describe: (pixel) => (Number.isNaN(u[pixel]) ? "unknown" : `x ${u[pixel].toFixed(1)}, y ${v[pixel].toFixed(1)} px`),
  };
}

/** @param {Frame} frame @returns {Painter} */
function segment({ info: { classes = [], width, height }, planes: { labels } }) {
  legend("list", classes.map((c) => [swatch(palettes.classes[c.number]), `${c.name} ${Math.round((100 * (c.area_px ?? 0)) / (width * height))}%`]));
  return {
    quantity: "Classes",
    color: (pixel) => palettes.classes[labels[pixel]],
    describe: (pixel) => classes.find((c) => c.number === labels[pixel])?.name ?? `class ${labels[pixel]}`,
  };
}

export const MAP_PLANES = ["disparity", "u", "v", "labels"];

/** Paints the map of any task. @param {Frame} frame */
export const mapPainter = (frame) => ({ stereo, flow, segment })[frame.info.task](frame);

/** Lays a colour over a pixel of a picture, whose own colour would falsify it. @param {Color} under @param {?Color} color */
export function tint(under, color) {
  const grey = 0.3 * under[0] + 0.59 * under[1] + 0.11 * under[2];
  return color ? mix([grey, grey, grey], color, 0.5) : under;
}

/** Paints the map over the camera's picture. @param {Frame} frame @returns {Painter} */
export function overlayPainter(frame) {
  const [map, camera] = [mapPainter(frame), photo(frame, "camera")];
  return { ...map, color: (pixel) => tint(camera(pixel), map.color(pixel)) };
}

/** @param {Frame} frame @returns {Painter} */
export function confidencePainter({ planes: { confidence } }) {
  legend("bar", [["none"], ["50%"], ["sure"]], render(256, 1, (x) => [x, x, x]));
  return {
    quantity: "Confidence",
    color: (pixel) => [confidence[pixel], confidence[pixel], confidence[pixel]],
    describe: (pixel) => (confidence[pixel] ? `${Math.round(confidence[pixel] / 2.55)}%` : "none"),
  };
}
