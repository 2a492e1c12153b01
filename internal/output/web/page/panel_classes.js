// Painting classes. Each stroke on a paused frame teaches the daemon a draft, which labels that frame at once.
/** @import {Frame, Panel, Place, Touch} from "./types.js" */
import { download, post } from "./api.js";
import { attempt, button, field, hint, make, refill, row, swatch, tell } from "./dom.js";
import { pixelAt } from "./geometry.js";
import { legend, palettes, photo, tint } from "./painters.js";
import { first, render } from "./pane.js";
import { redraw } from "./stage.js";
import { changed, control, pause, state } from "./state.js";
import { overlayView } from "./view_map.js";

/** @typedef {{class: number, radius: number, points: Place[]}} Stroke
 * @typedef {{frame: Frame, strokes: Stroke[], labels: ?Uint8Array}} Sheet a paused frame that has been painted on */

const MOST_CLASSES = 64;

/** @type {Sheet[]} */
let sheets = [];
/** @type {{number: number, name: string}[]} */
let classes = [];
// The model's classes when the list last followed them, as JSON.
let followed = "";
let chosen = 1;
let drafted = false;
/** @type {?Stroke} */
let stroke = null;
/** The requests to learn, which go one after the other. */
let learning = Promise.resolve();
let lessons = 0;

const adding = make("input", { type: "checkbox", checked: true, onchange: changed });
const showing = make("input", { type: "checkbox", checked: true, onchange: redraw });
const brush = make("input", { type: "range", min: "0.003", max: "0.05", step: "0.001", value: "0.012" });
const problem = make("p", { className: "hint", id: "lesson", role: "status" });

const shownSheet = () => (state.paused ? sheets.find((sheet) => sheet.frame.info.sequence === state.frame?.info.sequence) : undefined);
const addsToModel = () => adding.checked && Boolean(state.controls?.classes?.model);

/** Has the daemon learn from all strokes. Of several lessons that wait, only the last is sent. */
function learn() {
  const lesson = ++lessons;
  learning = learning.then(() => attempt(async () => {
    if (lesson !== lessons) return;
    problem.textContent = "Learning…";
    const shown = shownSheet();
    drafted = false;
    const result = await post("control/classes/learn", {
      add: addsToModel(), show: shown?.frame.info.sequence ?? 0,
      names: Object.fromEntries(classes.map((c) => [c.number, c.name])),
      frames: sheets.map(({ frame, strokes }) => ({ sequence: frame.info.sequence, strokes })),
    }).finally(() => {
      problem.textContent = "";
    });
    if (shown) shown.labels = result.labels ? Uint8Array.from(atob(result.labels), (c) => c.charCodeAt(0)) : null;
    drafted = !result.problem;
    problem.textContent = result.problem;
    redraw();
  }));
}

/** @param {Touch} touch @param {Frame} frame */
function paint({ type, place, pressed }, frame) {
  if (!state.paused) return;
  if (type === "down") {
    if (!shownSheet()) sheets.push({ frame, strokes: [], labels: null });
    stroke = { class: chosen, radius: +brush.value, points: [place] };
    shownSheet()?.strokes.push(stroke);
  } else if (stroke && type === "move" && pressed) {
    const last = stroke.points[stroke.points.length - 1];
    if (Math.hypot(place[0] - last[0], place[1] - last[1]) > stroke.radius / 3) stroke.points.push(place);
  } else if (stroke) {
    stroke = null;
    learn();
  }
}

/** @param {Frame} frame */
function drawSheet(frame) {
  const [camera, labels] = [photo(frame, "camera"), showing.checked && shownSheet()?.labels];
  first.show("Paint a few strokes on each class", render(frame.width, frame.height, (i) => (labels ? tint(camera(i), palettes.classes[labels[i]]) : camera(i))));
  legend("list", classes.map((c) => [swatch(palettes.classes[c.number]), c.name]));
}

/** @param {Frame} frame */
function markSheet(frame) {
  const width = first.picture.clientWidth;
  for (const { points, radius, class: number } of shownSheet()?.strokes ?? []) {
    first.line(points, "#fff", 2 * radius * width + 2);
    first.line(points, `rgb(${palettes.classes[number]})`, 2 * radius * width);
  }
  first.circle(state.pointer, +brush.value * width, `rgb(${palettes.classes[chosen]})`);
  const number = shownSheet()?.labels?.[pixelAt(frame, state.pointer)];
  first.value.textContent = classes.find((c) => c.number === number)?.name ?? "";
}

function addClass() {
  chosen = Math.max(0, ...classes.map((c) => c.number)) + 1;
  classes.push({ number: chosen, name: `class ${chosen}` });
}

/** Until something is painted, the list follows the model that will be added to. */
function followModel() {
  const report = state.controls?.classes;
  // Without their areas, which change with each frame.
  const running = state.status?.map?.classes?.filter((c) => c.name !== report?.other).map(({ number, name }) => ({ number, name }));
  const known = addsToModel() && !report?.trying ? running : [];
  if (sheets.length || !known || JSON.stringify(known) === followed) return;
  followed = JSON.stringify(known);
  classes = known;
  while (classes.length < 2) addClass();
  chosen = classes[0].number;
}

/** @param {{number: number, name: string}} entry */
function classRow(entry) {
  const choose = () => {
    chosen = entry.number;
    changed();
  };
  const radio = make("input", { type: "radio", name: "class", id: `brush-${entry.number}`, ariaLabel: "Paint this class", onchange: choose });
  const name = make("input", { id: `class-${entry.number}`, value: entry.name, maxLength: 64, ariaLabel: "Name", onfocus: choose });
  name.onchange = () => {
    entry.name = name.value.trim() || entry.name;
    if (sheets.length) learn();
    redraw();
  };
  return row(make("label", { className: "row" }, radio, swatch(palettes.classes[entry.number])), name);
}

/** @param {Sheet} sheet */
function revisit(sheet) {
  Object.assign(state, { frame: sheet.frame, paused: true });
  learn();
  changed();
}

/** @param {"save" | "discard"} command */
async function finish(command) {
  await learning;
  await control(`classes/${command}`);
  [sheets, drafted, followed, problem.textContent] = [[], false, "", ""];
  if (command === "save") tell("The classes are in use, and stored.");
  await pause(false);
}

const [list, frames] = [make("div"), make("div", { className: "row" })];
const addRow = make("label", { className: "row" }, adding, "Add to the saved classes");
const showRow = make("label", { className: "row" }, showing, "Show the result");
const markButton = button("Mark this frame", () => pause(true), "primary");
const liveButton = button("Watch it live", async () => {
  await learning;
  if (drafted) await control("classes/try");
  await pause(false);
});
const undoButton = button("Undo", () => {
  shownSheet()?.strokes.pop();
  learn();
});
const moreButton = button("Add a class", () => {
  addClass();
  redraw();
}, "quiet");
const saveButton = button("Save", () => finish("save"), "primary");
const discardButton = button("Discard", () => finish("discard"), "quiet");
const stored = row(
  button("Download the model", () => download("control/classes/model.json", "model.json")),
  button("Forget it", () => confirm("Go back to the classes of the config?") && control("classes/forget"), "quiet"));
const guide = hint("");

/** @type {Panel} */
export const classesPanel = {
  name: "Classes",
  suits: () => Boolean(state.controls?.classes),
  element: make("div", {}, guide, row(markButton, liveButton, undoButton), addRow, list, moreButton, field("Brush", brush), showRow, frames, problem, row(saveButton, discardButton), stored),
  view: {
    name: "Paint", suits: (info) => info.task === "segment", planes: overlayView.planes,
    get drags() {
      return state.paused;
    },
    draw: (frame) => (state.paused ? drawSheet(frame) : overlayView.draw(frame)),
    mark: (frame) => (state.paused ? markSheet(frame) : overlayView.mark?.(frame)),
    touch: paint,
  },
  update() {
    const [{ paused }, report] = [state, state.controls?.classes];
    followModel();
    guide.textContent = paused ? "Choose a class, and paint over examples of it. Paint again wherever the result is wrong."
      : report?.trying ? "This is the draft, running live. Mark a frame that it gets wrong, or save it." : "Stop at a frame that shows the things to tell apart.";
    markButton.hidden = paused;
    for (const tool of [liveButton, undoButton, showRow]) tool.hidden = !paused;
    undoButton.disabled = !shownSheet()?.strokes.length;
    [addRow.hidden, adding.disabled] = [!report?.model, sheets.length > 0];
    moreButton.disabled = classes.length >= MOST_CLASSES;
    saveButton.disabled = !drafted && !(report?.trying && !sheets.length);
    discardButton.disabled = !sheets.length && !report?.trying;
    stored.hidden = !report?.painted;
    refill(list, [followed, classes.length], () => classes.map(classRow));
    for (const radio of list.querySelectorAll("input")) radio.checked = radio.id === `brush-${chosen}`;
    refill(frames, [sheets.length, shownSheet()?.frame.info.sequence], () =>
      sheets.map((sheet, i) => button(`Frame ${i + 1}`, () => revisit(sheet), sheet === shownSheet() ? "primary" : "")));
  },
};
