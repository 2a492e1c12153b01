// The live view. It asks for one raw map at a time, so a slow link shows fewer maps, never old ones.
export {};

/**
 * @typedef {[number, number, number]} Color
 * @typedef {{name: string, dtype: string, shape: number[], bytes: number}} Plane
 * @typedef {{focal_px: number, baseline_m: number, doffs_px: number}} Geometry
 * @typedef {{task: "stereo" | "flow" | "segment", width: number, height: number, age_ms: number,
 *   compute_ms: number, iterations: number, simd: string, energy: ?number, lower_bound: ?number,
 *   a_priori_bound: ?number, camera: ?Geometry,
 *   classes?: {number: number, name: string}[]}} Info
 * @typedef {{info: Info, width: number, height: number, step: number,
 *   planes: Record<string, Float32Array | Uint8Array>}} Frame
 * @typedef {{task: string, healthy: boolean, problem: string, frames: number, late_frames: number,
 *   budget_ms: number, replans: number, uptime_s: number, reload_error: string, row_error_px: ?number,
 *   nearest_m: ?number, warnings: ?string[], map: ?Info, outputs: ?{name: string, problem: string}[],
 *   camera: {state: string, source: string, mode: string, dropped: number, reopens: number}}} Status
 * @typedef {{quantity: string, color: (pixel: number) => Color, describe: (pixel: number) => string}} Painter
 */

const FRAME_MS = 66;
const STATUS_MS = 500;
const TIMEOUT_MS = 3000;
const HISTORY = 120;
/** @type {Color} */
const BLACK = [0, 0, 0];

const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const sleep = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));
/** @type {Record<"ramp" | "wheel" | "classes", Color[]>} */
const palettes = JSON.parse(element("palettes").textContent ?? "");
// URLSearchParams reads a plus as a space, and tokens have no spaces.
const token = new URLSearchParams(location.search).get("token")?.replaceAll(" ", "+");

const pointer = { x: 0.5, y: 0.5 };
/** @type {number[]} */
const times = [];
/** @type {?{frame: Frame, painter: Painter, at: number}} */
let shown = null;
/** @type {?Status} */
let status = null;
let fullScale = 0;

/** @param {string} path */
async function get(path) {
  const response = await fetch(path, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @returns {Promise<Frame>} */
async function nextFrame() {
  // A small screen gets fewer pixels.
  const room = element("map").clientWidth * Math.min(devicePixelRatio, 1.5);
  const step = Math.min(Math.max(Math.round((shown?.frame.info.width ?? 0) / room), 1), 64);
  const body = await (await get(`stream?limit=1&step=${step}&planes=camera,disparity,u,v,labels`)).arrayBuffer();
  let offset = new Uint8Array(body).indexOf(10) + 1;
  /** @type {Info & {planes: Plane[]}} */
  const info = JSON.parse(new TextDecoder().decode(body.slice(0, offset)));
  const [height, width] = info.planes[0].shape;
  /** @type {Frame} */
  const frame = { info, width, height, step, planes: {} };
  for (const plane of info.planes) {
    const bytes = body.slice(offset, offset + plane.bytes);
    offset += plane.bytes;
    frame.planes[plane.name] = plane.dtype === "<f4" ? new Float32Array(bytes) : new Uint8Array(bytes);
  }
  return frame;
}

/** @param {string} id */
function context(id) {
  return /** @type {CanvasRenderingContext2D} */ (/** @type {HTMLCanvasElement} */ (element(id)).getContext("2d"));
}

/** @param {string} id @param {number} width @param {number} height @param {(pixel: number) => Color} color */
function paint(id, width, height, color) {
  const image = new ImageData(width, height);
  const bytes = image.data.fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const c = color(pixel);
    bytes[4 * pixel] = c[0];
    bytes[4 * pixel + 1] = c[1];
    bytes[4 * pixel + 2] = c[2];
  }
  const target = context(id);
  Object.assign(target.canvas, { width, height });
  target.putImageData(image, 0, 0);
}

/** Fills an element with children that hold plain text.
 * @param {string} id @param {string[]} tags taken in turn @param {string[]} texts */
function list(id, tags, texts) {
  const children = texts.map((textContent, i) => Object.assign(document.createElement(tags[i % tags.length]), { textContent }));
  element(id).replaceChildren(...children);
  return children;
}

/** Returns the end of the colour scale. It moves only when the scene outgrows it or shrinks by half.
 * @param {number} pixels @param {(pixel: number) => number} size */
function adaptScale(pixels, size) {
  const samples = Float32Array.from({ length: 1000 }, (_, i) => size((i * 7919) % pixels)).filter(Number.isFinite).sort();
  const large = Math.max(samples[Math.floor(0.99 * samples.length)] ?? 0, 1);
  if (large > fullScale || large < fullScale / 2) fullScale = Math.ceil(1.15 * large);
  return fullScale;
}

/** @param {Frame} frame @returns {Painter} */
function stereo({ info: { camera }, planes: { disparity } }) {
  const high = adaptScale(disparity.length, (pixel) => disparity[pixel]);
  const label = (/** @type {number} */ d) => {
    if (!camera) return `${d.toFixed(1)} px`;
    const metres = (camera.focal_px * camera.baseline_m) / (d + camera.doffs_px);
    return metres > 0 && metres < Infinity ? `${metres.toFixed(metres < 10 ? 2 : 1)} m` : "∞";
  };
  paint("colors", 256, 1, (x) => palettes.ramp[255 - x]);
  list("ticks", ["span"], [1, 0.75, 0.5, 0.25, 0].map((share) => label(share * high)));
  return {
    quantity: camera ? "Depth" : "Disparity",
    color: (pixel) => (disparity[pixel] < Infinity ? palettes.ramp[Math.round(255 * Math.min(Math.max(disparity[pixel] / high, 0), 1))] : BLACK),
    describe: (pixel) => (disparity[pixel] < Infinity ? label(disparity[pixel]) : "unknown"),
  };
}

/** @param {number} x @param {number} y motion as a share of the full scale @returns {Color} */
function wheel(x, y) {
  const strength = Math.min(Math.sqrt(x * x + y * y), 1);
  if (Number.isNaN(strength)) return BLACK;
  const [r, g, b] = palettes.wheel[Math.round((128 * Math.atan2(y, x)) / Math.PI) & 255];
  return [255 + strength * (r - 255), 255 + strength * (g - 255), 255 + strength * (b - 255)];
}

/** @param {Frame} frame @returns {Painter} */
function flow({ planes: { u, v } }) {
  const high = adaptScale(u.length, (pixel) => Math.hypot(u[pixel], v[pixel]));
  paint("colors", 49, 49, (i) => wheel((i % 49) / 24 - 1, Math.floor(i / 49) / 24 - 1));
  list("ticks", ["span"], [`Hue is the direction; the rim is ${high} px a frame.`]);
  return {
    quantity: "Flow",
    color: (pixel) => wheel(u[pixel] / high, v[pixel] / high),
    describe: (pixel) => (Number.isNaN(u[pixel]) ? "unknown" : `x ${u[pixel].toFixed(1)}, y ${v[pixel].toFixed(1)} px`),
  };
}

/** @param {Frame} frame @returns {Painter} */
function segment({ info: { classes = [] }, planes: { labels } }) {
  list("ticks", ["span"], classes.map((c) => c.name)).forEach((entry, i) => {
    entry.style.setProperty("--swatch", `rgb(${palettes.classes[classes[i].number]})`);
  });
  return {
    quantity: "Classes",
    color: (pixel) => palettes.classes[labels[pixel]],
    describe: (pixel) => classes.find((c) => c.number === labels[pixel])?.name ?? `class ${labels[pixel]}`,
  };
}

/** @param {Frame} frame */
function showFrame(frame) {
  const { info, width, height, planes: { camera } } = frame;
  const painter = { stereo, flow, segment }[info.task](frame);
  const grey = camera.length === width * height;
  paint("camera", width, height, (i) => (grey ? [camera[i], camera[i], camera[i]] : [camera[4 * i], camera[4 * i + 1], camera[4 * i + 2]]));
  paint("map", width, height, painter.color);
  element("scale").className = info.task;
  element("quantity").textContent = painter.quantity;
  shown = { frame, painter, at: performance.now() };
  if (times.push(info.compute_ms) > HISTORY) times.shift();
  showPointer();
  showTimes();
}

function showPointer() {
  if (!shown) return;
  const { width, height, step } = shown.frame;
  const [x, y] = [Math.floor(pointer.x * width), Math.floor(pointer.y * height)];
  document.body.style.setProperty("--x", `${100 * pointer.x}%`);
  document.body.style.setProperty("--y", `${100 * pointer.y}%`);
  element("position").textContent = `x ${x * step}, y ${y * step}`;
  element("value").textContent = shown.painter.describe(y * width + x);
}

function showTimes() {
  const chart = context("times");
  const { width, height } = chart.canvas;
  const budget = status?.budget_ms || Infinity;
  const top = 1.15 * Math.max(...times, status?.budget_ms ?? 0);
  chart.clearRect(0, 0, width, height);
  times.forEach((ms, i) => {
    chart.fillStyle = ms > budget ? "#ff8a75" : "#52d992";
    chart.fillRect(((HISTORY - times.length + i) * width) / HISTORY, height, width / HISTORY - 2, (-height * ms) / top);
  });
  chart.fillStyle = "#e9edf2";
  chart.fillRect(0, height * (1 - budget / top), width, 2);
}

/** @param {?number | undefined} value @param {number} digits @param {string} unit */
const figure = (value, digits, unit = "") => (typeof value === "number" ? `${value.toFixed(digits)} ${unit}`.trim() : "–");

/** @param {Status} now @param {?Status} before */
function showStatus(now, before) {
  const { map, camera } = now;
  const live = now.healthy && map !== null && shown !== null && performance.now() - shown.at < TIMEOUT_MS;
  const rate = before && now.uptime_s > before.uptime_s ? (now.frames - before.frames) / (now.uptime_s - before.uptime_s) : null;
  const gap = map?.energy && map.lower_bound !== null ? (100 * (map.energy - map.lower_bound)) / Math.abs(map.energy) : null;
  const failures = (now.outputs ?? []).filter((output) => output.problem).map((output) => `${output.name}: ${output.problem}`);
  document.body.classList.toggle("stale", !live);
  element("state").textContent = live ? "live" : "no fresh map";
  element("summary").textContent = map ? `${now.task}, ${map.width}×${map.height}, ${map.simd}` : now.task;
  list("problems", ["li"], [now.problem, now.reload_error, ...(now.warnings ?? []), ...failures].filter(Boolean));
  list("timing", ["dt", "dd"], [
    "Compute", figure(map?.compute_ms, 1, now.budget_ms ? `of ${figure(now.budget_ms, 1)} ms` : "ms, no budget"),
    "Rate", figure(rate, 0, "maps/s"),
    "Late", `${now.late_frames} of ${now.frames}`,
  ]);
  list("solver", ["dt", "dd"], [
    "Iterations", figure(map?.iterations, 0),
    "Re-plans", `${now.replans}`,
    "Energy", figure(map?.energy, 0),
    "Lower bound", figure(map?.lower_bound, 0),
    "Gap", figure(gap, 1, "%"),
    "A priori bound", map?.a_priori_bound === null ? "none holds" : figure(map?.a_priori_bound, 0),
  ]);
  list("source", ["dt", "dd"], [
    "State", camera.state,
    "Source", [camera.source, camera.mode].filter(Boolean).join(", "),
    "Age of the map", figure(map?.age_ms, 0, "ms"),
    "Dropped, reopened", `${camera.dropped}, ${camera.reopens}`,
    ...(now.task === "stereo" ? ["Row error", figure(now.row_error_px, 2, "px"), "Nearest obstacle", figure(now.nearest_m, 2, "m")] : []),
  ]);
}

async function pollStatus() {
  try {
    const before = status;
    status = /** @type {Status} */ (await (await get("status")).json());
    showStatus(status, before);
  } catch (error) {
    document.body.classList.add("stale");
    element("state").textContent = "disconnected";
    list("problems", ["li"], [`The daemon does not answer (${error}).`]);
  }
}

/** Runs step again and again while the page is visible. The status says why a step failed.
 * @param {number} ms @param {() => Promise<void>} step */
async function repeat(ms, step) {
  for (;;) {
    await Promise.all([sleep(ms), document.hidden || step().catch(() => sleep(STATUS_MS))]);
  }
}

/** @param {PointerEvent} event */
function point(event) {
  const box = /** @type {HTMLElement} */ (event.currentTarget).getBoundingClientRect();
  const inside = (/** @type {number} */ share) => Math.min(Math.max(share, 0), 0.9999);
  pointer.x = inside((event.clientX - box.left) / box.width);
  pointer.y = inside((event.clientY - box.top) / box.height);
  showPointer();
}

for (const id of ["camera", "map"]) {
  element(id).addEventListener("pointermove", point);
  element(id).addEventListener("pointerdown", point);
}
repeat(FRAME_MS, async () => showFrame(await nextFrame()));
repeat(STATUS_MS, pollStatus);
