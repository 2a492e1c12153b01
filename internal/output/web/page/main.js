// Puts the page together, and keeps it up to date.
/** @import {Panel, Status, View} from "./types.js" */
import { get, Refusal } from "./api.js";
import { button, element, make, refill, sleep } from "./dom.js";
import { calibratePanel } from "./panel_calibrate.js";
import { classesPanel } from "./panel_classes.js";
import { settingsPanel } from "./panel_settings.js";
import { statusPanel } from "./panel_status.js";
import { zonesPanel } from "./panel_zones.js";
import { fetchFrame } from "./stage.js";
import { changed, state, watch } from "./state.js";
import "./toolbar.js";
import { cloudView } from "./view_cloud.js";
import { cameraView, eyesView } from "./view_eyes.js";
import { mapViews, overlayView } from "./view_map.js";
import { topView } from "./view_top.js";

const FRAME_MS = 66;
const STATUS_MS = 500;
const CONTROLS_MS = 2000;
// A picture that has not been replaced for this long, while the daemon has made others, is not live.
const FROZEN_MS = 3000;
// The rate is the mean over so long, which keeps that of a slow camera steady.
const RATE_S = 4;

const views = [...mapViews, eyesView, cameraView, cloudView, topView];
const panels = [settingsPanel, calibratePanel, classesPanel, zonesPanel, statusPanel];

let silence = "";
let currentAt = 0;
/** @type {Status[]} */
let recent = [];

async function pollStatus() {
  try {
    const now = await get("status");
    recent = [...recent.filter((old) => old.uptime_s < now.uptime_s && old.uptime_s > now.uptime_s - RATE_S), now];
    const [before] = recent;
    const rate = before !== now ? (now.frames - before.frames) / (now.uptime_s - before.uptime_s) : null;
    Object.assign(state, { status: now, rate });
    if (now.map && now.map.sequence === state.frame?.info.sequence) currentAt = performance.now();
    silence = "";
  } catch (error) {
    Object.assign(state, { status: null, rate: null });
    silence = error instanceof Refusal ? error.message : "The daemon does not answer.";
  }
  changed();
}

async function pollControls() {
  const before = state.controls;
  const now = await get("control/").catch((error) => (error instanceof Refusal && [403, 404].includes(error.status) ? null : before));
  if (state.controls === before) state.controls = now; // or else a change has brought newer ones
  changed();
}

/** Runs step again and again while the page is visible. The status says why a step failed.
 * @param {number} ms @param {() => Promise<void>} step */
async function repeat(ms, step) {
  for (;;) {
    await Promise.all([sleep(ms), document.hidden || step().catch(() => sleep(STATUS_MS))]);
  }
}

/** @template {View | Panel} Tab
 * @param {string} id @param {Tab[]} tabs @param {?Tab} chosen @param {(tab: Tab) => void} choose */
function showTabs(id, tabs, chosen, choose) {
  refill(element(id), tabs.map((tab) => tab.name), () => tabs.map((tab) => button(tab.name, () => {
    choose(tab);
    changed();
  })));
  tabs.forEach((tab, i) => {
    element(id).children[i].ariaPressed = `${tab === chosen}`;
  });
}

/** Offers the views and panels that suit the daemon, and falls back on the first of each. */
function showChoices() {
  const { status, frame } = state;
  if (!status) return;
  const info = (state.paused ? frame?.info : status.map) ?? frame?.info;
  const [offeredViews, offeredPanels] = [views.filter((view) => info && view.suits(info)), panels.filter((panel) => panel.suits(status))];
  // An uncalibrated camera's map may well be empty, so it is first shown over the picture.
  const usual = info?.task === "stereo" && !info.camera ? overlayView : offeredViews[0];
  state.view = offeredViews.find((view) => view === state.view) ?? usual ?? null;
  state.panel = offeredPanels.find((panel) => panel === state.panel) ?? (state.controls ? settingsPanel : statusPanel);
  showTabs("views", offeredViews, state.panel.view ? null : state.view, (view) => Object.assign(state, { view, panel: state.panel?.view ? null : state.panel }));
  showTabs("panels", offeredPanels, state.panel, (panel) => Object.assign(state, { panel, paused: state.paused && panel !== calibratePanel }));
  refill(element("panel"), state.panel.name, () => (state.panel ? [state.panel.element] : []));
  state.panel.update?.();
}

function showHeader() {
  const { status, paused } = state;
  const current = Boolean(status?.map) && performance.now() - currentAt < FROZEN_MS;
  const failures = (status?.outputs ?? []).filter((output) => output.problem).map((output) => `${output.name}: ${output.problem}`);
  // Complaints about the maps ask for a calibration, and come and go with the board.
  const calibrating = state.panel === calibratePanel && Boolean(status?.map);
  const complaints = calibrating ? [] : [status?.problem, ...(status?.warnings ?? [])];
  const problems = [silence, status?.reload_error, ...complaints, ...failures].filter(Boolean);
  const [word, mood] = !status ? ["disconnected", "bad"] : paused ? ["paused", "dim"] : !current ? ["no fresh map", "bad"]
    : calibrating ? ["calibrating", "dim"] : status.healthy ? ["live", "good"] : ["not healthy", "bad"];
  document.body.classList.toggle("stale", !current && !paused);
  Object.assign(element("state"), { textContent: word, className: mood });
  element("summary").textContent = [status?.task, status?.map && `${status.map.width}×${status.map.height}`, state.rate && `${state.rate.toFixed(state.rate < 3 ? 1 : 0)} maps/s`].filter(Boolean).join(", ");
  refill(element("problems"), problems, () => problems.map((text) => make("li", {}, `${text}`)));
  element("uncalibrated").hidden = !(status?.map?.task === "stereo" && !status.map.camera && state.controls && state.panel !== calibratePanel);
}

element("uncalibrated").append(button("Calibrate the camera", () => {
  Object.assign(state, { panel: calibratePanel, paused: false });
  changed();
}, "primary"));
watch(showChoices);
watch(showHeader);
await pollControls();
repeat(STATUS_MS, pollStatus);
repeat(CONTROLS_MS, pollControls);
repeat(FRAME_MS, async () => {
  if (await fetchFrame()) currentAt = performance.now();
});
