// The daemon's figures.
/** @import {Panel} from "./types.js" */
import { describe, figure, make } from "./dom.js";
import { state, watch } from "./state.js";

const HISTORY = 120;

const chart = make("canvas", { id: "times", width: 720, height: 120, role: "img", ariaLabel: "Recent frame times against the budget" });
const [timing, source, outputs, solver] = ["timing", "source", "outputs", "solver"].map((id) => make("dl", { id }));
/** @type {number[]} */
const times = [];
let counted = -1;

watch(() => {
  const info = state.frame?.info;
  if (!info || info.sequence === counted) return;
  counted = info.sequence;
  if (times.push(info.compute_ms) > HISTORY) times.shift();
});

/** @param {number} budget in milliseconds, or 0 */
function showTimes(budget) {
  const [pen, { width, height }] = [/** @type {CanvasRenderingContext2D} */ (chart.getContext("2d")), chart];
  const top = 1.15 * Math.max(...times, budget);
  pen.clearRect(0, 0, width, height);
  times.forEach((ms, i) => {
    pen.fillStyle = budget && ms > budget ? "#ff8a75" : "#52d992";
    pen.fillRect(((HISTORY - times.length + i) * width) / HISTORY, height, width / HISTORY - 2, (-height * ms) / top);
  });
  pen.fillStyle = "#e9edf2";
  if (budget) pen.fillRect(0, height * (1 - budget / top), width, 2);
}

/** @type {Panel} */
export const statusPanel = {
  name: "Status",
  suits: () => true,
  element: make("div", {}, make("h2", {}, "Frame time"), chart, timing, make("h2", {}, "Camera"), source,
    make("h2", {}, "Outputs"), outputs, make("h2", {}, "Solver"), solver),
  update() {
    const now = state.status;
    if (!now) return;
    const { map, camera } = now;
    const gap = map?.energy && map.lower_bound !== null ? (100 * (map.energy - map.lower_bound)) / Math.abs(map.energy) : null;
    /** @type {Record<typeof now.task, [string, string][]>} */
    const sight = {
      stereo: [["Measured", figure(now.valid_percent, 0, "%")], ["Row error", figure(now.row_error_px, 2, "px")], ["Nearest obstacle", figure(now.nearest_m, 2, "m")]],
      flow: [["Measured", figure(now.valid_percent, 0, "%")]],
      segment: [["Fits no class", figure(map?.misfit_percent, 0, "%")]],
    };
    showTimes(now.budget_ms);
    describe(timing, [
      ["Compute", figure(map?.compute_ms, 1, now.budget_ms ? `of ${figure(now.budget_ms, 1)} ms` : "ms, no budget")],
      ["Rate", figure(state.rate, 0, "maps/s")],
      ["Late", `${now.late_frames} of ${now.frames}`],
    ]);
    describe(source, [
      ["State", camera.state],
      ["Source", [camera.source, camera.mode].filter(Boolean).join(", ")],
      ["Age of the map", figure(map?.age_ms, 0, "ms")],
      ["Dropped, reopened", `${camera.dropped}, ${camera.reopens}`],
      ...sight[now.task],
    ]);
    describe(outputs, (now.outputs ?? []).map((output) => [output.name, `${output.problem ? "failing" : "working"}, ${output.dropped} skipped`]));
    describe(solver, [
      ["Iterations", `${figure(map?.iterations, 0)} on ${map?.simd ?? "–"}`],
      ["Re-plans", `${now.replans}`],
      ["Energy", figure(map?.energy, 0)],
      ["Lower bound", figure(map?.lower_bound, 0)],
      ["Gap", figure(gap, 1, "%")],
      ["A priori bound", map?.a_priori_bound === null ? "none holds" : figure(map?.a_priori_bound, 0)],
    ]);
  },
};
