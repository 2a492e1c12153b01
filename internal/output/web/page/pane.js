// The stage has two panes, each a picture under a transparent sheet for marks.
/** @import {Color, Place} from "./types.js" */
import { element, make } from "./dom.js";

const context = (/** @type {HTMLCanvasElement} */ canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @param {HTMLCanvasElement} canvas @param {ImageData} image */
export function show(canvas, image) {
  if (canvas.width !== image.width || canvas.height !== image.height) Object.assign(canvas, { width: image.width, height: image.height });
  context(canvas).putImageData(image, 0, 0);
}

/** @param {number} width @param {number} height @param {(pixel: number) => Color} color */
export function render(width, height, color) {
  const image = new ImageData(width, height);
  const bytes = image.data.fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const c = color(pixel);
    bytes[4 * pixel] = c[0];
    bytes[4 * pixel + 1] = c[1];
    bytes[4 * pixel + 2] = c[2];
  }
  return image;
}

class Pane {
  /** @param {string} id */
  constructor(id) {
    this.title = make("span");
    this.value = make("output", { id: `${id}-value` });
    this.picture = make("canvas", { id, role: "img" });
    this.sheet = make("canvas", { className: "sheet", ariaHidden: "true" });
    this.box = make("div", { className: "picture" }, this.picture, this.sheet);
    this.figure = make("figure", {}, make("figcaption", {}, this.title, this.value), this.box);
    this.pen = context(this.sheet);
    /** @type {{x: number, y: number, half: number}[]} the labels on the sheet */
    this.plates = [];
    element("panes").append(this.figure);
  }

  /** @param {string} title @param {ImageData} image */
  show(title, image) {
    this.title.textContent = this.picture.ariaLabel = title;
    this.figure.style.setProperty("--aspect", `${image.width / image.height}`);
    show(this.picture, image);
  }

  /** Wipes the sheet, and fits it to the screen's pixels. Marks are then measured in CSS pixels. */
  wipe() {
    const { clientWidth, clientHeight } = this.picture;
    Object.assign(this.sheet, { width: clientWidth * devicePixelRatio, height: clientHeight * devicePixelRatio });
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.pen, { lineJoin: "round", lineCap: "round", font: "600 13px system-ui", textAlign: "center", textBaseline: "middle" });
    this.value.textContent = "";
    this.plates = [];
  }

  /** @param {Place} place @returns {[number, number]} */
  at([x, y]) {
    return [x * this.picture.clientWidth, y * this.picture.clientHeight];
  }

  /** @param {Place[]} places @param {string} color @param {number} width */
  line(places, color, width = 2) {
    this.pen.beginPath();
    for (const place of [places[0], ...places]) this.pen.lineTo(...this.at(place));
    Object.assign(this.pen, { strokeStyle: color, lineWidth: width });
    this.pen.stroke();
  }

  /** @param {Place[]} corners @param {string} fill @param {string} [edge] */
  polygon(corners, fill, edge = "transparent") {
    this.line([...corners, corners[0]], edge);
    this.pen.fillStyle = fill;
    this.pen.fill();
  }

  /** @param {Place} place @param {number} radius @param {string} color @param {boolean} filled */
  circle(place, radius, color, filled = false) {
    this.pen.beginPath();
    this.pen.arc(...this.at(place), radius, 0, 2 * Math.PI);
    Object.assign(this.pen, { strokeStyle: "#000", fillStyle: color, lineWidth: filled ? 2 : 4 }).stroke();
    if (filled) this.pen.fill();
    else Object.assign(this.pen, { strokeStyle: color, lineWidth: 2 }).stroke();
  }

  /** Writes on a dark plate that stays inside the picture. An optional label is left out if it would cover another.
   * @param {Place} place @param {string} text @param {string} color @param {boolean} optional */
  label(place, text, color = "#fff", optional = false) {
    const [right, bottom] = this.at([1, 1]);
    const half = this.pen.measureText(text).width / 2 + 6;
    const [wantedX, wantedY] = this.at(place);
    const [x, y] = [Math.min(Math.max(wantedX, half), right - half), Math.min(Math.max(wantedY, 10), bottom - 10)];
    if (optional && this.plates.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 20)) return;
    this.plates.push({ x, y, half });
    this.pen.fillStyle = "#000b";
    this.pen.fillRect(x - half, y - 10, 2 * half, 20);
    this.pen.fillStyle = color;
    this.pen.fillText(text, x, y + 1);
  }
}

export const first = new Pane("first");
export const second = new Pane("second");
