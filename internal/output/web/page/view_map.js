// The views that colour each pixel of the map, and read out the one under the pointer.
/** @import {Frame, Info, View, ZoneState} from "./types.js" */
/** @import {Painter} from "./painters.js" */
import { figure } from "./dom.js";
import { pixelAt } from "./geometry.js";
import { markMeasurement, setEnd } from "./measure.js";
import { BLACK, confidencePainter, MAP_PLANES, mapPainter, overlayPainter, palettes } from "./painters.js";
import { first, render } from "./pane.js";
import { state } from "./state.js";

/** @param {string} name @param {(info: Info) => boolean} suits @param {string[]} planes @param {(frame: Frame) => Painter} paint @returns {View} */
function mapView(name, suits, planes, paint) {
  /** @type {Painter} */
  let painter;
  return {
    name, suits, planes: [...MAP_PLANES, ...planes], measures: true,
    draw(frame) {
      painter = paint(frame);
      first.show(painter.quantity, render(frame.width, frame.height, (pixel) => painter.color(pixel) ?? BLACK));
    },
    mark(frame) {
      markObjects(frame.info);
      frame.info.zones?.forEach(markZone);
      if (state.ends) return markMeasurement(frame, state.ends);
      first.circle(state.pointer, 6, "#fff");
      first.value.textContent = painter.describe(pixelAt(frame, state.pointer));
    },
    touch({ type, place }) {
      if (type === "up") setEnd(place);
    },
  };
}

/** @param {Info} info */
function markObjects({ objects = [], width, height }) {
  // A class that fills the background has objects too, whose boxes would hide the rest.
  for (const { box, ...thing } of objects.filter((o) => o.box.width * o.box.height < (width * height) / 4).slice(0, 12)) {
    const [left, top, right, bottom] = [box.x / width, box.y / height, (box.x + box.width) / width, (box.y + box.height) / height];
    first.polygon([[left, top], [right, top], [right, bottom], [left, bottom]], "transparent", `rgb(${palettes.classes[thing.class]})`);
    first.label([(left + right) / 2, top], `${thing.name} #${thing.id}`, "#fff", true);
  }
}

export const ZONE_COLORS = { on: "#ff8a75", off: "#52d992", unknown: "#9aa5b3" };

export const zoneText = (/** @type {ZoneState} */ zone) => (zone.value === null ? zone.state : `${zone.state}, ${figure(zone.value, 1, zone.unit)}`);

/** @param {ZoneState} zone */
function markZone(zone) {
  if (!zone.polygon?.length) return;
  first.polygon(zone.polygon, "transparent", ZONE_COLORS[zone.state]);
  first.label(zone.polygon[0], `${zone.name}: ${zoneText(zone)}`, ZONE_COLORS[zone.state]);
}

export const overlayView = mapView("Overlay", () => true, ["camera"], overlayPainter);

export const mapViews = [
  mapView("Depth", (info) => info.task === "stereo", [], mapPainter),
  mapView("Flow", (info) => info.task === "flow", [], mapPainter),
  overlayView,
  mapView("Labels", (info) => info.task === "segment", [], mapPainter),
  mapView("Confidence", (info) => info.task !== "segment", ["confidence"], confidencePainter),
];
