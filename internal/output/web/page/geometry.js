// From a stereo map's pixels to metres.
/** @import {Frame, Geometry, Place, Point} from "./types.js" */

/** @param {Frame} frame @param {Place} place */
export const pixelAt = ({ width, height }, [x, y]) => Math.floor(y * height) * width + Math.floor(x * width);

/** Returns metres along the optical axis: NaN if unknown, Infinity if too far. @param {Geometry} camera @param {number} disparity */
export function depthOf(camera, disparity) {
  return disparity < Infinity ? (camera.focal_px * camera.baseline_m) / Math.max(disparity + camera.doffs_px, 0) : Number.NaN;
}

/** @param {Frame} frame @param {number} pixel @param {number} disparity @returns {?Point} */
export function pointOf({ info: { camera }, width, step, planes }, pixel, disparity = planes.disparity[pixel]) {
  const z = camera ? depthOf(camera, disparity) : Number.NaN;
  if (!camera || !(z < Infinity)) return null;
  const scale = z / camera.focal_px;
  return [((pixel % width) * step - camera.cx_px) * scale, (Math.floor(pixel / width) * step - camera.cy_px) * scale, z];
}

/** Returns the point under a finger, at the median disparity of 5×5 pixels so that one stray match does not count.
 * @param {Frame} frame @param {Place} place */
export function pointNear(frame, place) {
  const { width, planes } = frame;
  const pixel = pixelAt(frame, place);
  const around = Array.from({ length: 25 }, (_, i) => [(i % 5) - 2, Math.floor(i / 5) - 2]);
  const inside = around.filter(([dx]) => (pixel % width) + dx >= 0 && (pixel % width) + dx < width);
  const known = Float32Array.from(inside, ([dx, dy]) => planes.disparity[pixel + dy * width + dx]).filter(Number.isFinite).sort();
  return known.length < 5 ? null : pointOf(frame, pixel, known[known.length >> 1]);
}

/** Returns some thousand values spread over a map, the finite ones in rising order.
 * @param {number} pixels @param {(pixel: number) => number} value */
export function sample(pixels, value) {
  return Float32Array.from({ length: 1000 }, (_, i) => value((i * 7919) % pixels)).filter(Number.isFinite).sort();
}

/** Returns the depth that a share of the measured pixels is nearer than. @param {Frame} frame @param {number} share */
export function depthQuantile(frame, share) {
  const depths = sample(frame.width * frame.height, (pixel) => pointOf(frame, pixel)?.[2] ?? Number.NaN);
  return depths[Math.floor(share * depths.length)] ?? 1;
}
