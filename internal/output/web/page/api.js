// Requests to the daemon.
/** @import {Frame, Info} from "./types.js" */
import { clamp, save } from "./dom.js";

export const TIMEOUT_MS = 3000;
// Fitting a rig or planning for new settings takes a small board this long at most.
const WORK_TIMEOUT_MS = 120000;
// A map that takes longer than this to arrive is asked for with fewer pixels.
const SLOW_TRANSFER_MS = 250;

// URLSearchParams reads a plus as a space, and tokens have no spaces.
const token = new URLSearchParams(location.search).get("token")?.replaceAll(" ", "+");

/** Returns an address that works as a link. @param {string} path */
export const link = (path) => (token ? `${path}?token=${encodeURIComponent(token)}` : path);

/** An answer other than "OK", with the daemon's reason. */
export class Refusal extends Error {
  /** @param {number} status @param {string} reason */
  constructor(status, reason) {
    super(reason.trim());
    this.status = status;
  }
}

/** @param {string} path @param {number} timeout @param {unknown} [body] makes it a POST */
async function request(path, timeout, body) {
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  if (body !== undefined) headers.set("Content-Type", "application/json");
  const method = body === undefined ? "GET" : "POST";
  const response = await fetch(path, { method, headers, body: JSON.stringify(body), signal: AbortSignal.timeout(timeout) });
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response;
}

export const get = async (/** @type {string} */ path) => (await request(path, TIMEOUT_MS)).json();

/** @param {string} path @param {unknown} body */
export const post = async (path, body = {}) => (await request(path, WORK_TIMEOUT_MS, body)).json();

/** @param {string} path @param {string} name */
export const download = async (path, name) => save(await (await request(path, WORK_TIMEOUT_MS)).blob(), name);

let linkStep = 1;

/** Fetches the newest map unless it is the one shown. Asking for one at a time, a slow link shows fewer maps, never old ones.
 * @param {string[]} planes @param {number} step @param {number} after */
export async function nextFrame(planes, step, after) {
  const thinning = clamp(Math.max(step, linkStep), 1, 64);
  const response = await request(`stream?limit=1&after=${after}&step=${thinning}&planes=${planes}`, 3 * TIMEOUT_MS);
  const begin = performance.now();
  const body = await response.arrayBuffer();
  const took = performance.now() - begin;
  if (took > SLOW_TRANSFER_MS) linkStep = Math.min(linkStep + 1, 4);
  if (took < SLOW_TRANSFER_MS / 6) linkStep = Math.max(linkStep - 1, 1);
  return unpack(body, thinning, planes);
}

/** Fetches all of the newest map, which the daemon then keeps for downloads and painting. */
export async function holdFrame() {
  const planes = ["disparity", "u", "v", "labels", "confidence", "camera", "right", "color"];
  return unpack(await (await request(`stream?limit=1&after=-1&hold=1&planes=${planes}`, 10 * TIMEOUT_MS)).arrayBuffer(), 1, planes);
}

/** @param {ArrayBuffer} body @param {number} step @param {string[]} asked @returns {Frame} */
function unpack(body, step, asked) {
  let offset = new Uint8Array(body).indexOf(10) + 1;
  /** @type {Info & {planes: {name: string, dtype: string, shape: number[], bytes: number}[]}} */
  const info = JSON.parse(new TextDecoder().decode(body.slice(0, offset)));
  const [height, width] = info.planes[0].shape;
  /** @type {Frame} */
  const frame = { info, width, height, step, asked, planes: {} };
  for (const plane of info.planes) {
    const bytes = body.slice(offset, offset + plane.bytes);
    offset += plane.bytes;
    frame.planes[plane.name] = plane.dtype === "<f4" ? new Float32Array(bytes) : new Uint8Array(bytes);
  }
  return frame;
}
