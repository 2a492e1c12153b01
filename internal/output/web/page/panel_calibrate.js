// Calibration. The daemon looks for the board; the page shows where it is, has been, and should go.
/** @import {Frame, Panel, Place} from "./types.js" */
import { download, get, post } from "./api.js";
import { boardDrawing } from "./board.js";
import { button, describe, element, field, figure, hint, make, options, refill, row, save, swatch, tell } from "./dom.js";
import { legend, photo } from "./painters.js";
import { first, render, second } from "./pane.js";
import { changed, control, state } from "./state.js";
import { mapViews } from "./view_map.js";

/**
 * @typedef {{corners: (?[number, number][])[], views: number, wanted: number, cells: number[][], coverage: number,
 *   next: {x: number, y: number, tilt: string}, advice: string}} Progress
 * @typedef {{verdict: string, views: number, reprojection_px: number, row_error_px: number, coverage: number,
 *   focal_px: number, baseline_m: number, lens: string, warnings: ?string[]}} Fit
 * @typedef {{stage: "idle" | "collecting" | "fitting" | "fitted", progress: ?Progress, fit: ?Fit, problem: string}} Session
 */

const POLL_MS = 150;
const FEWEST_VIEWS = 4;

/** @type {Session} */
let session = { stage: "idle", progress: null, fit: null, problem: "" };
const polling = { busy: false, at: 0 };
// Counts the user's commands, so that an answer from before one is not shown after it.
let commands = 0;

/** Tells someone who stands away from the screen that a view was taken. */
const flash = () => element("panes").animate({ filter: ["brightness(1.8)", "none"] }, 400);

async function poll() {
  if (polling.busy || performance.now() - polling.at < POLL_MS) return;
  const before = commands;
  polling.busy = true;
  const answer = await get("control/calibration").catch(() => session);
  if ((answer.progress?.views ?? 0) > (session.progress?.views ?? Infinity)) flash();
  if (commands === before) session = answer;
  Object.assign(polling, { busy: false, at: performance.now() });
}

/** @param {string} command @param {unknown} body */
async function tellSession(command, body = {}) {
  session = await post(`control/calibration/${command}`, body);
  commands++;
  changed();
}

/** @param {string} id @param {number} value */
const numberInput = (id, value) => make("input", { id, type: "number", min: "0", step: "any", value: `${value}` });
const [columns, rows, square] = [numberInput("columns", 9), numberInput("rows", 6), numberInput("square", 25)];
const lens = make("select", {}, ...options(["auto", "pinhole", "rational", "fisheye"]));

const stored = make("div", {},
  make("h2", {}, "This camera has a calibration from here"),
  row(
    ...["left.yaml", "right.yaml"].map((name) => button(name, () => download(`control/calibration/${name}`, name))),
    button("Forget it", () => confirm("Go back to the calibration of the config, or to none?") && control("calibration/forget"), "quiet"),
  ));

const setup = make("div", {},
  stored,
  make("h2", {}, "The board"),
  hint("Fix a printed board to something flat. Count the inner corners, where four squares meet, and measure a square with a ruler: every distance depends on it."),
  hint("A ChArUco board needs no counting, and may leave the picture. Of a grid of dots, count the dots."),
  row(field("Corners across", columns), field("Corners down", rows)),
  row(field("Square, mm", square), field("Lens", lens)),
  row(
    button("Start", () => tellSession("start", { columns: +columns.value, rows: +rows.value, square_mm: +square.value, lens: lens.value }), "primary"),
    button("Board to print", () => save(boardDrawing(Math.min(+columns.value, 64), Math.min(+rows.value, 64), +square.value), "chessboard.svg")),
  ));

const [count, bar, advice] = [make("h2", { id: "collected" }), make("progress"), make("b", { id: "advice", role: "status" })];
const fitButton = button("Fit now", () => tellSession("fit"));
const collecting = make("div", {}, count, bar,
  hint("Hold the board still wherever the ring is, tilted as it says. The fit begins by itself."), row(fitButton, button("Cancel", () => tellSession("cancel"), "quiet")));

const [verdict, figures, warnings] = [make("h2", { id: "verdict" }), make("dl"), make("div")];
const applyButton = button("Apply", async () => {
  await control("calibration/apply");
  Object.assign(state, { panel: null, view: mapViews[0] });
  session = { ...session, stage: "idle" };
  tell("The calibration is in use, and stored.");
  changed();
}, "primary");
const fitted = make("div", {}, verdict, figures, warnings,
  row(applyButton, button("Add views", () => tellSession("more")), button("Discard", () => tellSession("cancel"), "quiet")));

const problem = make("p", { className: "bad", role: "alert" });

/** @param {Fit} fit */
function showFit(fit) {
  Object.assign(verdict, { textContent: `The fit is ${fit.verdict}`, className: fit.verdict === "poor" ? "bad" : "good" });
  describe(figures, [
    ["Views", `${fit.views}, covering ${figure(100 * fit.coverage, 0)}%`],
    ["Corners missed by", figure(fit.reprojection_px, 2, "px")],
    ["Row error", figure(fit.row_error_px, 2, "px")],
    ["Focal length", `${figure(fit.focal_px, 1, "px")}, ${fit.lens}`],
    ["Between the lenses", figure(1000 * fit.baseline_m, 1, "mm")],
  ]);
  refill(warnings, fit.warnings, () => [...(fit.warnings ?? []), "Check the distance between the lenses with a ruler."].map(hint));
}

/** @param {Frame} frame @param {Progress} progress */
function markProgress({ width, height, step }, { cells, corners, next }) {
  cells.forEach((line, y) => {
    line.forEach((views, x) => {
      const [left, top, right, bottom] = [x / line.length, y / cells.length, (x + 1) / line.length, (y + 1) / cells.length];
      if (views) first.polygon([[left, top], [right, top], [right, bottom], [left, bottom]], `rgb(82 217 146 / ${Math.min(0.15 + 0.05 * views, 0.35)})`);
    });
  });
  if (session.stage !== "collecting") return;
  [first, second].forEach((pane, eye) => {
    /** @type {Place[]} */
    const places = (corners[eye] ?? []).map(([x, y]) => [(x + 0.5) / (width * step), (y + 0.5) / (height * step)]);
    for (const place of places) pane.circle(place, 2.5, "#ff5ad2", true);
    pane.value.textContent = places.length ? `${places.length} corners` : "no board";
  });
  first.value.textContent += `, ${count.textContent}`;
  first.circle([next.x, next.y], first.picture.clientHeight / 9, "#ffc83c");
  first.label([next.x, next.y], next.tilt ? `Next: ${next.tilt}` : "Next", "#ffc83c");
}

/** @type {Panel} */
export const calibratePanel = {
  name: "Calibrate",
  suits: (status) => status.task === "stereo" && state.controls !== null,
  element: make("div", {}, setup, collecting, fitted, problem),
  view: {
    name: "Board", suits: (info) => info.task === "stereo", planes: ["raw_left", "raw_right"], pair: true,
    draw(frame) {
      first.show("Left eye", render(frame.width, frame.height, photo(frame, "raw_left")));
      second.show("Right eye", render(frame.width, frame.height, photo(frame, "raw_right")));
      legend("list", [[advice], [swatch([255, 90, 210]), "corners found"], [swatch([82, 217, 146]), "where the board has been"], [swatch([255, 200, 60]), "where it should go"]]);
    },
    mark(frame) {
      if (session.progress && session.stage !== "idle") markProgress(frame, session.progress);
    },
  },
  update() {
    poll();
    const { stage, progress, fit } = session;
    setup.hidden = stage !== "idle";
    stored.hidden = !state.controls?.calibrated;
    collecting.hidden = stage !== "collecting" && stage !== "fitting";
    fitted.hidden = stage !== "fitted";
    problem.textContent = session.problem;
    count.textContent = progress ? `${progress.views} of ${progress.wanted} views` : "Looking for the board";
    bar.value = progress ? progress.views / progress.wanted : 0;
    advice.textContent = { idle: "", collecting: progress?.advice ?? "", fitting: "Fitting…", fitted: "The fit is ready." }[stage];
    fitButton.disabled = stage === "fitting" || (progress?.views ?? 0) < FEWEST_VIEWS;
    if (fit) showFit(fit);
  },
};
