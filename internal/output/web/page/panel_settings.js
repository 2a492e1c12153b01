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

/** @param {Setting} setting */
function inputs(setting) {
  const { key: id, label: ariaLabel, choices, min, max, step } = setting;
  const value = `${setting.value}`;
  if (choices) {
    const select = make("select", { id, ariaLabel, onchange: () => change(setting, select.value) }, ...options(choices));
    return [Object.assign(select, { value })];
  }
  const bounds = { min: `${min}`, max: `${max}`, step: `${step}`, value, ariaLabel };
  const number = make("input", { id, type: "number", ...bounds, step: "any", onchange: () => change(setting, number.value) });
  const slider = make("input", { type: "range", ...bounds, onchange: () => change(setting, slider.value) });
  slider.oninput = () => Object.assign(number, { value: slider.value });
  return [slider, number, make("span", { className: "unit" }, setting.unit)];
}

/** @param {Setting} setting */
function entry(setting) {
  const undo = setting.changed ? [button("Reset", () => change(setting, null), "quiet")] : [];
  const help = [hint(setting.help), ...(setting.key === "stereo.disparities" ? [nearest] : [])];
  return make("div", { className: "setting" }, row(make("h2", {}, setting.label), ...undo), row(...inputs(setting)), ...help);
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
    nearest.textContent = camera ? `It now sees from ${metres(camera.min_depth_m)} on.` : "";
    // Rebuilding takes the focus away, which someone at the keyboard needs back.
    const all = () => /** @type {HTMLElement[]} */ ([...list.querySelectorAll("input, select")]);
    const place = all().indexOf(/** @type {HTMLElement} */ (document.activeElement));
    refill(list, [settings, tries], () => settings.map(entry));
    all()[place]?.focus({ preventScroll: true });
  },
};
