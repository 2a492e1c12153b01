// Drawing zones and masks, and the rule of each zone. Edits stay in the page until they are saved.
/** @import {Panel, Place, Touch, Zone} from "./types.js" */
import { button, field, hint, make, options, refill, row, tell } from "./dom.js";
import { first } from "./pane.js";
import { changed, control, state } from "./state.js";
import { overlayView, ZONE_COLORS, zoneText } from "./view_map.js";

// A finger this near to a corner, in CSS pixels, takes hold of it.
const GRIP_PX = 16;
const MEASURES = { stereo: ["nearest"], flow: ["motion"], segment: ["share", "objects"] };
/** @type {Record<string, {label: string, usual: number}>} */
const THRESHOLDS = {
  nearest: { label: "On within, m", usual: 1.5 }, motion: { label: "On from, px/frame", usual: 1 },
  share: { label: "On from, %", usual: 10 }, objects: { label: "On from, objects", usual: 1 },
};

/** @type {{zones: Zone[], masks: Place[][]}} */
let areas = { zones: [], masks: [] };
let edited = false;
// Grows whenever the list has to be built anew.
let revision = 0;
/** @type {?{kind: "zone" | "mask", corners: Place[]}} */
let drawing = null;
/** @type {?Place} */
let held = null;

const measures = () => MEASURES[state.status?.task ?? "segment"];
const classNames = () => (state.status?.map?.classes ?? []).map((c) => c.name);
const polygons = () => [...areas.zones.map((zone) => zone.polygon ?? []), ...areas.masks];
const stateOf = (/** @type {Zone} */ zone) => state.status?.zones?.find((z) => z.name === zone.origin);

/** @param {() => unknown} change @param {boolean} rebuild the list */
function edit(change, rebuild = true) {
  change();
  edited = true;
  if (rebuild) revision++;
  changed();
}

function finishPolygon() {
  if (!drawing) return;
  const { kind, corners } = drawing;
  const [measure] = measures();
  let number = areas.zones.length + 1;
  while (areas.zones.some((zone) => zone.name === `Zone ${number}`)) number++;
  const rule = { measure, class: classNames().at(-1) ?? "", threshold: THRESHOLDS[measure].usual, hysteresis: 0.1, delay_s: 0, hold_s: 2 };
  const zone = { origin: "", name: `Zone ${number}`, polygon: corners, ...rule };
  drawing = null;
  edit(() => (kind === "zone" ? areas.zones.push(zone) : areas.masks.push(corners)));
}

/** @param {Touch} touch */
function touch({ type, place }) {
  /** @type {Place} */
  const at = [Math.round(1000 * place[0]) / 1000, Math.round(1000 * place[1]) / 1000];
  const near = (/** @type {Place} */ corner) => Math.hypot(...first.at([corner[0] - at[0], corner[1] - at[1]])) < GRIP_PX;
  if (drawing) {
    if (type !== "up") return;
    if (drawing.corners.length > 2 && near(drawing.corners[0])) finishPolygon();
    else drawing.corners.push(at);
  } else if (type === "down") {
    held = polygons().flat().find(near) ?? null;
  } else if (held) {
    [held[0], held[1], edited] = [...at, true];
    if (type === "up") held = null;
  }
}

function mark() {
  for (const mask of areas.masks) first.polygon(mask, "#000a", "#9aa5b3");
  for (const zone of areas.zones) {
    if (!zone.polygon?.length) continue;
    const color = ZONE_COLORS[(!edited && stateOf(zone)?.state) || "unknown"];
    first.polygon(zone.polygon, `${color}40`, color);
    const centre = [0, 1].map((axis) => (zone.polygon ?? []).reduce((sum, corner, _, all) => sum + corner[axis] / all.length, 0));
    first.label([centre[0], centre[1]], zone.name, color);
  }
  if (drawing?.corners.length) first.line([...drawing.corners, state.pointer], "#fff");
  for (const corner of drawing?.corners ?? polygons().flat()) first.circle(corner, 5, "#fff", true);
}

/** @param {Zone} zone @param {number} i */
function zoneCard(zone, i) {
  const measure = zone.measure || measures()[0];
  /** @param {"threshold" | "hysteresis" | "delay_s" | "hold_s"} key */
  const number = (key) => {
    const input = make("input", { id: `zone-${i}-${key}`, type: "number", min: "0", step: "any", value: `${zone[key]}` });
    return Object.assign(input, { onchange: () => edit(() => Object.assign(zone, { [key]: +input.value }), false) });
  };
  /** @param {"measure" | "class"} key @param {string[]} choices @param {string} value */
  const choice = (key, choices, value) => {
    const select = make("select", { id: `zone-${i}-${key}` }, ...options([...new Set([...choices, value])]));
    const threshold = () => (key === "measure" ? THRESHOLDS[select.value].usual : zone.threshold);
    return Object.assign(select, { value, onchange: () => edit(() => Object.assign(zone, { [key]: select.value, threshold: threshold() })) });
  };
  const name = make("input", { id: `zone-${i}-name`, value: zone.name, ariaLabel: "Name" });
  name.onchange = () => edit(() => Object.assign(zone, { name: name.value.trim() }), false);
  const rule = measures().length > 1 ? [row(field("Class", choice("class", classNames(), zone.class || (classNames().at(-1) ?? ""))), field("Measure", choice("measure", measures(), measure)))] : [];
  return make("div", { className: "card" },
    row(name, button("Delete", () => edit(() => areas.zones.splice(i, 1)), "quiet")),
    ...rule,
    row(field(THRESHOLDS[measure].label, number("threshold")), field("Hysteresis, 0 to 1", number("hysteresis"))),
    row(field("Waits for, s", number("delay_s")), field("Stays on for, s", number("hold_s"))),
    make("output", { id: `zone-${i}-state` }));
}

/** @param {Place[]} _ @param {number} i */
const maskRow = (_, i) => row(make("span", { className: "grow" }, `Mask ${i + 1}`), button("Delete", () => edit(() => areas.masks.splice(i, 1)), "quiet"));

/** @param {?"zone" | "mask"} kind */
function draw(kind) {
  drawing = kind && { kind, corners: [] };
  changed();
}

function revert() {
  edited = false;
  changed();
}

const list = make("div");
const guide = hint("");
const starters = row(button("Draw a zone", () => draw("zone")), button("Draw a mask", () => draw("mask")));
const finishButton = button("Finish", finishPolygon, "primary");
const finishers = row(finishButton, button("Cancel", () => draw(null), "quiet"));
const savers = row(button("Save zones", async () => {
  await control("zones", areas);
  revert();
  tell("The zones are in use, and stored.");
}, "primary"), button("Discard", revert, "quiet"));

/** @type {Panel} */
export const zonesPanel = {
  name: "Zones",
  suits: (status) => state.controls !== null && (status.task !== "stereo" || Boolean((status.map ?? state.frame?.info)?.camera)),
  element: make("div", {}, guide, starters, finishers, list, savers),
  view: { name: "Zones", suits: () => true, planes: overlayView.planes, drags: true, draw: overlayView.draw, mark, touch },
  update() {
    const saved = JSON.stringify({ zones: state.controls?.zones, masks: state.controls?.masks });
    if (!edited && !held && saved !== JSON.stringify(areas)) [areas, revision] = [JSON.parse(saved), revision + 1];
    guide.textContent = drawing ? "Choose the corners in the picture, one after the other, and end on the first."
      : "A zone turns on when something is in it. Nothing under a mask counts. Drag a corner to move it.";
    [starters.hidden, finishers.hidden, savers.hidden] = [drawing !== null, drawing === null, !edited];
    finishButton.disabled = (drawing?.corners.length ?? 0) < 3;
    refill(list, revision, () => [...areas.zones.map(zoneCard), ...areas.masks.map(maskRow)]);
    list.querySelectorAll("output").forEach((output, i) => {
      const now = edited ? undefined : stateOf(areas.zones[i]);
      output.textContent = now ? [`Now ${zoneText(now)}`, now.problem].filter(Boolean).join(": ") : "";
      output.style.color = ZONE_COLORS[now?.state ?? "unknown"];
    });
  },
};
