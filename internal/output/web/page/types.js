// The shapes that the daemon sends, and what views and panels have in common.
export {};

/**
 * @typedef {[number, number, number]} Color
 * @typedef {[number, number]} Place x and y as shares of a picture's width and height
 * @typedef {[number, number, number]} Point metres from the left eye: right, down and forward
 *
 * @typedef {{focal_px: number, cx_px: number, cy_px: number, baseline_m: number, doffs_px: number, min_depth_m: number}} Geometry
 * @typedef {{first_deg: number, step_deg: number, min_range_m: number, ranges_m: (?number)[],
 *   states: ("obstacle" | "free" | "clear" | "too_near" | "unknown")[], leveling: string, down: Point,
 *   above_m: number, below_m: number, spread_up: number, spread_down: number}} Scan
 * @typedef {{id: number, class: number, name: string, box: {x: number, y: number, width: number, height: number}}} Thing
 * @typedef {{task: "stereo" | "flow" | "segment", width: number, height: number, sequence: number, captured: string,
 *   age_ms: number, compute_ms: number, iterations: number, simd: string, energy: ?number, lower_bound: ?number,
 *   a_priori_bound: ?number, camera: ?Geometry, misfit_percent?: ?number, classes?: {number: number, name: string, area_px?: number}[],
 *   scan?: Scan, objects?: Thing[], zones?: ZoneState[]}} Info
 * @typedef {{info: Info, width: number, height: number, step: number, asked: string[], planes: Record<string, Float32Array | Uint8Array>}} Frame
 *
 * @typedef {{name: string, state: "on" | "off" | "unknown", problem: string, value: ?number, unit: string, polygon: ?Place[]}} ZoneState
 * @typedef {{task: Info["task"], healthy: boolean, problem: string, frames: number, late_frames: number,
 *   budget_ms: number, replans: number, uptime_s: number, reload_error: string, row_error_px: ?number,
 *   nearest_m: ?number, valid_percent?: ?number, warnings: ?string[], map: ?Info, zones?: ZoneState[],
 *   outputs: ?{name: string, dropped: number, problem: string}[],
 *   camera: {state: string, source: string, mode: string, dropped: number, reopens: number}}} Status
 *
 * @typedef {{key: string, group: string, label: string, help: string, value: number | string, changed: boolean,
 *   choices?: string[], min: number, max: number, step: number, unit: string, duration?: boolean}} Setting
 * @typedef {{origin: string, name: string, polygon: ?Place[], measure: string, class: string, threshold: number,
 *   hysteresis: number, delay_s: number, hold_s: number}} Zone
 * @typedef {{settings: Setting[], recording: "on" | "off" | "always", recordings: {number: number, bytes: number}[],
 *   calibrated: boolean, zones: Zone[], masks: Place[][], classes: ?{model: boolean, painted: boolean, trying: boolean, other: string}}} Controls
 *
 * @typedef {{type: "down" | "move" | "up", place: Place, pressed: boolean}} Touch
 *
 * @typedef {object} View fills the stage
 * @property {string} name
 * @property {(info: Info) => boolean} suits
 * @property {string[]} planes that it needs of each map
 * @property {(frame: Frame) => void} draw the pictures, once for each map
 * @property {(frame: Frame) => void} [mark] what lies over them, also when only the pointer has moved
 * @property {(touch: Touch, frame: Frame) => void} [touch] on the first pane
 * @property {boolean} [pair] it uses both panes
 * @property {boolean} [drags] a finger on it must not scroll the page
 * @property {boolean} [measures] the distance between two of its points
 * @property {string} [group] of the settings that matter most to it
 *
 * @typedef {object} Panel stands beside the stage
 * @property {string} name
 * @property {(status: Status) => boolean} suits
 * @property {HTMLElement} element
 * @property {View} [view] takes over the stage while the panel is open
 * @property {() => void} [update] is called while it is open, whenever the state has changed
 */
