// The point cloud, drawn point by point through a depth buffer, so that it needs no graphics driver.
/** @import {Frame, Geometry, Place, Touch, View} from "./types.js" */
import { clamp, metres } from "./dom.js";
import { depthOf, depthQuantile, pixelAt, pointOf } from "./geometry.js";
import { markMeasurement, setEnd } from "./measure.js";
import { legend, mapPainter, mix, photo } from "./painters.js";
import { first } from "./pane.js";
import { redraw } from "./stage.js";
import { activeView, state } from "./state.js";

const [WIDTH, HEIGHT] = innerWidth < innerHeight ? [640, 640] : [960, 580];
// Little-endian RGBA.
const BACKGROUND = 0xff14100c;
// More points than this are thinned out, which keeps turning smooth on a phone.
const MOST_POINTS = 320000;
// Neighbours whose disparities differ by less than this for each pixel between them lie on one surface.
const SURFACE_SLOPE = 0.4;
// In pixels of the canvas.
const LARGEST_POINT = 10;
// A press that moves less than this share of the picture is a click.
const CLICK_SLACK = 0.015;

// Angles are in radians. The cloud turns about a point on the optical axis, so many metres ahead.
const START = { yaw: -0.3, pitch: 0.2, zoom: 0.8, pivot: 0 };
const orbit = { ...START };

// For each pixel of the canvas, how far away its point is, and which of the map's pixels that is, or -1.
const nearest = new Float32Array(WIDTH * HEIGHT);
const shown = new Int32Array(WIDTH * HEIGHT);
// For each pixel of the map, its x and y on the canvas and its distance, which is NaN if it is not in view.
let projected = new Float32Array(0);

/** Returns the camera's colours, or if it has only grey, that tinted by depth. @param {Frame} frame */
function colorsOf(frame) {
  const camera = photo(frame, "color");
  if (frame.planes.color.length > frame.width * frame.height) return camera;
  const depth = mapPainter(frame);
  return (/** @type {number} */ pixel) => mix(camera(pixel), depth.color(pixel) ?? camera(pixel), 0.3);
}

/** @param {Frame} frame @param {Geometry} camera */
function project({ info, width, height, step, planes: { disparity } }, camera) {
  if (projected.length !== 3 * disparity.length) projected = new Float32Array(3 * disparity.length);
  const [sinYaw, cosYaw, sinPitch, cosPitch] = [Math.sin(orbit.yaw), Math.cos(orbit.yaw), Math.sin(orbit.pitch), Math.cos(orbit.pitch)];
  const focal = Math.min(WIDTH / info.width, HEIGHT / info.height) * camera.focal_px;
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++, pixel++) {
      const depth = depthOf(camera, disparity[pixel]);
      const right = ((column * step - camera.cx_px) * depth) / camera.focal_px;
      const down = ((row * step - camera.cy_px) * depth) / camera.focal_px;
      const turned = cosYaw * (depth - orbit.pivot) - sinYaw * right;
      const z = sinPitch * down + cosPitch * turned + orbit.pivot / orbit.zoom;
      projected[3 * pixel] = WIDTH / 2 + (focal * (cosYaw * right + sinYaw * (depth - orbit.pivot))) / z;
      projected[3 * pixel + 1] = HEIGHT / 2 + (focal * (cosPitch * down - sinPitch * turned)) / z;
      projected[3 * pixel + 2] = z > orbit.pivot / 50 && z < Infinity ? z : Number.NaN;
    }
  }
}

/** Gives each point the canvas as far as its neighbours on the same surface, so that surfaces stay closed. @param {Frame} frame */
function rasterize({ width, height, step, planes: { disparity } }) {
  const skip = Math.ceil(Math.sqrt((width * height) / MOST_POINTS));
  /** @param {number} pixel @param {number} other @param {number} axis */
  const gap = (pixel, other, axis) =>
    Math.abs(disparity[other] - disparity[pixel]) < SURFACE_SLOPE * step * skip ? Math.abs(projected[3 * other + axis] - projected[3 * pixel + axis]) || 0 : 0;
  /** @param {number} pixel @param {number} axis */
  const half = (pixel, axis) => clamp(gap(pixel, pixel + skip, axis) + gap(pixel, pixel + skip * width, axis) + 0.5, 1, LARGEST_POINT) / 2;
  nearest.fill(Infinity);
  shown.fill(-1);
  for (let row = 0; row < height - skip; row += skip) {
    for (let pixel = row * width; pixel < (row + 1) * width - skip; pixel += skip) {
      const z = projected[3 * pixel + 2];
      if (Number.isNaN(z)) continue;
      const across = half(pixel, 0);
      const down = half(pixel, 1);
      const left = Math.max(Math.round(projected[3 * pixel] - across), 0);
      const right = Math.min(Math.round(projected[3 * pixel] + across), WIDTH);
      const bottom = Math.min(Math.round(projected[3 * pixel + 1] + down), HEIGHT);
      for (let line = Math.max(Math.round(projected[3 * pixel + 1] - down), 0); line < bottom; line++) {
        for (let i = line * WIDTH + left; i < line * WIDTH + right; i++) {
          if (z >= nearest[i]) continue;
          nearest[i] = z;
          shown[i] = pixel;
        }
      }
    }
  }
}

/** @param {Frame} frame */
function draw(frame) {
  if (!frame.info.camera) return;
  const median = depthQuantile(frame, 0.5);
  if (!(median < 1.5 * orbit.pivot && median > orbit.pivot / 1.5)) orbit.pivot = median;
  project(frame, frame.info.camera);
  rasterize(frame);
  const [image, color] = [new ImageData(WIDTH, HEIGHT), colorsOf(frame)];
  const pixels = new Uint32Array(image.data.buffer).fill(BACKGROUND);
  for (let i = 0; i < shown.length; i++) {
    if (shown[i] < 0) continue;
    const c = color(shown[i]);
    pixels[i] = 0xff000000 | (c[2] << 16) | (c[1] << 8) | c[0];
  }
  first.show("Point cloud", image);
  legend("list", [["Drag to turn it, scroll or pinch to zoom, and double-click to start again."]]);
}

/** Returns the map's pixel that is seen at a place of the canvas, or -1. @param {Place} place */
const seenAt = ([x, y]) => shown[Math.floor(y * HEIGHT) * WIDTH + Math.floor(x * WIDTH)];

/** @param {Frame} frame */
function mark(frame) {
  const onCanvas = (/** @type {Place} */ end) => {
    const at = 3 * pixelAt(frame, end);
    return /** @type {Place} */ ([projected[at] / WIDTH, projected[at + 1] / HEIGHT]);
  };
  if (state.ends) return markMeasurement(frame, state.ends, onCanvas);
  const point = pointOf(frame, seenAt(state.pointer));
  first.value.textContent = point ? `${metres(point[2])} deep` : "";
}

let drawing = false;

/** Changes the viewpoint, and draws at most once for each refresh of the screen. @param {Partial<typeof orbit>} change */
function look(change) {
  Object.assign(orbit, change);
  Object.assign(orbit, { pitch: clamp(orbit.pitch, -Math.PI / 2, Math.PI / 2), zoom: clamp(orbit.zoom, 0.2, 8) });
  if (drawing) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    redraw();
  });
}

const grip = { place: [0, 0], turning: false };
// The distance between two fingers, or 0.
let spread = 0;

/** @param {Touch} touch @param {Frame} frame */
function touch({ type, place, pressed }, { width, height }) {
  const [dx, dy] = [place[0] - grip.place[0], place[1] - grip.place[1]];
  if (type === "down") {
    Object.assign(grip, { place, turning: false });
  } else if (type === "up") {
    const pixel = seenAt(place);
    if (!grip.turning && pixel >= 0) setEnd([((pixel % width) + 0.5) / width, (Math.floor(pixel / width) + 0.5) / height]);
  } else if (pressed && (grip.turning || Math.hypot(dx, dy) > CLICK_SLACK)) {
    Object.assign(grip, { place, turning: true });
    if (!spread) look({ yaw: orbit.yaw - 3 * dx, pitch: orbit.pitch + 3 * dy });
  }
}

/** @type {View} */
export const cloudView = {
  name: "3-D", suits: (info) => info.task === "stereo" && info.camera !== null, planes: ["disparity", "color"], drags: true, measures: true, draw, mark, touch,
};

/** @param {TouchEvent} event */
function pinch({ touches: [a, b] }) {
  const before = spread;
  spread = b ? Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) : 0;
  if (before && spread && activeView() === cloudView) look({ zoom: (orbit.zoom * spread) / before });
}

for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend"])) first.box.addEventListener(type, pinch, { passive: true });
first.box.addEventListener("dblclick", () => activeView() === cloudView && look(START));
first.box.addEventListener("wheel", (event) => {
  if (activeView() !== cloudView) return;
  event.preventDefault();
  look({ zoom: orbit.zoom * Math.exp(-Math.sign(event.deltaY) / 8) });
}, { passive: false });
