// The settings that the daemon offers. Each takes effect, and is stored, when it is let go.
/** @import {Panel, Setting} from "./types.js" */
import { download } from "./api.js";
import { attempt, button, hint, make, metres, options, refill, row } from "./dom.js";
import { control, state } from "./state.js";

const list = make("div");
const nearest = hint("");
const locked = hint("This page can only watch. To change settings, calibrate and record here, set http.control to true in the config.");
const configButton = button("Download the config", () => download("control/config.yaml", "saddle.yaml"));
// Counts the changes tried, so that a refused value is put back.
let tries = 0;

/** @param {Setting} setting @param {?string} value null goes back to the config's */
function change({ key, duration }, value) {
  return attempt(async () => {
    try {
      await control("settings", { [key]: value !== null && duration ? `${value}ms` : value });
    } finally {
      tries++;
    }
  });
}

/** Returns what stands beside a setting's name, and what stands under it. @param {Setting} setting */
function inputs(setting) {
  const { key: id, label: ariaLabel, choices, min, max, step } = setting;
  const value = `${setting.value}`;
  if (choices) {
    const select = make("select", { id, ariaLabel, onchange: () => change(setting, select.value) }, ...options(choices));
    return [[Object.assign(select, { value })], []];
  }
  const bounds = { min: `${min}`, max: `${max}`, step: `${step}`, value, ariaLabel };
  const number = make("input", { id, type: "number", ...bounds, step: "any", onchange: () => change(setting, number.value) });
  const slider = make("input", { type: "range", ...bounds, onchange: () => change(setting, slider.value) });
  slider.oninput = () => Object.assign(number, { value: slider.value });
  return [[number, make("span", { className: "unit" }, setting.unit)], [slider]];
}

/** @param {Setting} setting */
function entry(setting) {
  const undo = setting.changed ? [button("Reset", () => change(setting, null), "quiet")] : [];
  const [beside, under] = inputs(setting);
  const help = [hint(setting.help), ...(setting.key === "stereo.disparities" ? [nearest] : [])];
  return make("div", { className: "setting" }, row(make("span", { className: "grow" }, setting.label), ...undo, ...beside), ...under, ...help);
}

/** @param {Setting[]} settings @param {string} [leading] the group that comes first */
function groups(settings, leading) {
  const names = [...new Set(settings.map((setting) => setting.group))].sort((a, b) => +(b === leading) - +(a === leading));
  return names.map((name) => make("div", { className: "group" }, make("h2", {}, name), ...settings.filter((setting) => setting.group === name).map(entry)));
}

/** @type {Panel} */
export const settingsPanel = {
  name: "Settings",
  suits: () => true,
  element: make("div", {}, locked, list, configButton),
  update() {
    const [settings, camera] = [state.controls?.settings ?? [], state.status?.map?.camera];
    locked.hidden = state.controls !== null;
    configButton.hidden = !locked.hidden;
    nearest.textContent = camera ? `Nothing nearer than ${metres(camera.min_depth_m)} is measured.` : "";
    // Rebuilding takes the focus away, which someone at the keyboard needs back.
    const all = () => /** @type {HTMLElement[]} */ ([...list.querySelectorAll("input, select")]);
    const place = all().indexOf(/** @type {HTMLElement} */ (document.activeElement));
    refill(list, [settings, tries, state.view?.group], () => groups(settings, state.view?.group));
    all()[place]?.focus({ preventScroll: true });
  },
};
