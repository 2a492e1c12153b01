// The point cloud, drawn point by point through a depth buffer, so that it needs no graphics driver.
/** @import {Frame, Place, View} from "./types.js" */
import { clamp } from "./dom.js";
import { depthQuantile, pointOf } from "./geometry.js";
import { legend, mapPainter, mix, photo } from "./painters.js";
import { first } from "./pane.js";
import { activeView, state } from "./state.js";

const [WIDTH, HEIGHT] = [800, 600];
// Little-endian RGBA.
const BACKGROUND = 0xff14100c;
// More points than this are thinned out, which keeps turning smooth on a phone.
const MOST_POINTS = 320000;

// Angles are in radians. The cloud turns about a point on the optical axis, so many metres ahead.
const START = { yaw: -0.4, pitch: 0.25, zoom: 0.85, pivot: 0 };
const orbit = { ...START };
/** @type {Place} */
let grip = [0, 0];

/** Returns the camera's colours, or if it has only grey, that tinted by depth. @param {Frame} frame */
function colorsOf(frame) {
  const camera = photo(frame, "color");
  if (frame.planes.color.length > frame.width * frame.height) return camera;
  const depth = mapPainter(frame);
  return (/** @type {number} */ pixel) => mix(camera(pixel), depth.color(pixel) ?? camera(pixel), 0.3);
}

/** @param {Frame} frame */
function draw(frame) {
  const { info, width, height, step } = frame;
  if (!info.camera) return;
  const median = depthQuantile(frame, 0.5);
  if (!(median < 1.5 * orbit.pivot && median > orbit.pivot / 1.5)) orbit.pivot = median;
  const image = new ImageData(WIDTH, HEIGHT);
  const pixels = new Uint32Array(image.data.buffer).fill(BACKGROUND);
  const nearest = new Float32Array(WIDTH * HEIGHT).fill(Infinity);
  const [sinYaw, cosYaw, sinPitch, cosPitch] = [Math.sin(orbit.yaw), Math.cos(orbit.yaw), Math.sin(orbit.pitch), Math.cos(orbit.pitch)];
  const magnification = Math.min(WIDTH / info.width, HEIGHT / info.height);
  const [focal, color] = [magnification * info.camera.focal_px, colorsOf(frame)];
  const skip = Math.ceil(Math.sqrt((width * height) / MOST_POINTS));
  for (let row = 0; row < height; row += skip) {
    for (let pixel = row * width; pixel < (row + 1) * width; pixel += skip) {
      const point = pointOf(frame, pixel);
      if (!point) continue;
      const ahead = point[2] - orbit.pivot;
      const [x, turned] = [cosYaw * point[0] + sinYaw * ahead, cosYaw * ahead - sinYaw * point[0]];
      const [y, z] = [cosPitch * point[1] - sinPitch * turned, sinPitch * point[1] + cosPitch * turned + orbit.pivot / orbit.zoom];
      if (z < orbit.pivot / 50) continue;
      // A point is as large as the patch that its pixel saw, so that surfaces stay closed.
      const size = clamp(Math.ceil((1.3 * magnification * step * skip * point[2]) / z), 1, 8);
      const [left, top] = [Math.round(WIDTH / 2 + (focal * x) / z), Math.round(HEIGHT / 2 + (focal * y) / z)];
      if (left < 0 || top < 0 || left + size > WIDTH || top + size > HEIGHT) continue;
      const c = color(pixel);
      const packed = 0xff000000 | (c[2] << 16) | (c[1] << 8) | c[0];
      for (let line = top; line < top + size; line++) {
        for (let i = line * WIDTH + left; i < line * WIDTH + left + size; i++) {
          if (z >= nearest[i]) continue;
          nearest[i] = z;
          pixels[i] = packed;
        }
      }
    }
  }
  first.show("Point cloud", image);
  legend("list", [["Drag to turn it, scroll or pinch to zoom, and double-click to start again."]]);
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
    if (activeView() === cloudView && state.frame?.planes.color) draw(state.frame);
  });
}

/** @type {View} */
export const cloudView = {
  name: "3-D", suits: (info) => info.task === "stereo" && info.camera !== null, planes: ["disparity", "color"], drags: true, draw,
  touch({ type, place, pressed }) {
    if (type === "move" && pressed && !spread) look({ yaw: orbit.yaw - 3 * (place[0] - grip[0]), pitch: orbit.pitch + 3 * (place[1] - grip[1]) });
    grip = place;
  },
};

// The distance between two fingers, or 0.
let spread = 0;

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
