// Pause, measure, snapshot, download and record.
import { download, get, link } from "./api.js";
import { attempt, button, element, make, save, tell } from "./dom.js";
import { snapshot } from "./stage.js";
import { activeView, changed, control, pause, state, watch } from "./state.js";

/** Names a file after the moment at which its frame was taken. @param {string} name */
const stamped = (name) => `saddle-${state.frame?.info.captured.replace(/[-:]|\..*/g, "")}-${name}`;

const pauseButton = button("Pause", () => pause(!state.paused));

const measureButton = button("Measure", () => {
  state.ends = state.ends ? null : [];
  changed();
});

const snapshotButton = button("Snapshot", async () => {
  const picture = await snapshot();
  if (picture) save(picture, stamped("view.png"));
});

const recordButton = button("Record", async () => {
  const on = state.controls?.recording === "off";
  await control("record", { on });
  if (!on) tell("The recording is under Download.");
}, "record");

const files = make("div", { className: "menu" });
const downloads = make("details", { id: "downloads" }, make("summary", {}, "Download"), files);

/** Lists the files of the map that is shown, one row for each product, and the recordings. */
async function listFiles() {
  const folder = state.paused ? `held/${state.frame?.info.sequence}/` : "latest/";
  /** @type {Map<string, HTMLElement>} */
  const rows = new Map();
  /** @type {string[]} */
  const names = await get(folder).catch(() => []);
  for (const name of names) {
    const [product, ending] = name.split(".");
    const line = rows.get(product) ?? make("div", { className: "row" }, make("span", {}, product));
    line.append(button(`.${ending}`, () => download(folder + name, stamped(name))));
    rows.set(product, line);
  }
  // A link leaves a large file to the browser, which writes it to disk as it comes.
  const recordings = (state.controls?.recordings ?? []).map(({ number, bytes }) =>
    make("a", { href: link(`control/recordings/${number}`), download: "" }, `Recording ${number} (MCAP, ${(bytes / 1e6).toFixed(1)} MB)`));
  const preview = make("a", { href: link("preview.mjpg"), target: "_blank" }, "Live preview for other viewers (MJPEG)");
  files.replaceChildren(...(names.length ? rows.values() : ["There is no map to download."]), ...recordings, preview);
}

downloads.ontoggle = () => (downloads.open ? attempt(listFiles) : files.replaceChildren());
addEventListener("click", (event) => {
  if (!event.composedPath().includes(downloads)) downloads.open = false;
});

watch(() => {
  const { paused, frame, controls } = state;
  pauseButton.textContent = paused ? "Resume" : "Pause";
  pauseButton.disabled = activeView()?.planes.includes("raw_left") ?? false; // a calibration goes on regardless
  pauseButton.ariaPressed = `${paused}`;
  measureButton.hidden = state.status?.task !== "stereo";
  measureButton.disabled = !frame?.info.camera || !activeView()?.measures;
  measureButton.title = frame?.info.camera ? "The distance between two points, in the Depth, Overlay, Confidence and 3-D views" : "Calibrate the camera first";
  if (frame && !frame.info.camera) state.ends = null;
  measureButton.ariaPressed = `${state.ends !== null && !measureButton.disabled}`;
  recordButton.hidden = !controls;
  recordButton.disabled = controls?.recording === "always";
  recordButton.textContent = { off: "Record", on: "Stop", always: "Recording" }[controls?.recording ?? "off"];
  recordButton.ariaPressed = `${controls?.recording !== "off"}`;
});

element("tools").append(pauseButton, measureButton, snapshotButton, downloads, recordButton);
