// Decodes lines of "TOPIC TYPE HEX" on standard input by ROS 2 Jazzy's definitions, and prints them.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { print } from "./ros.js";

const require = createRequire(import.meta.url);
/** @type {Record<string, import("@foxglove/message-definition").MessageDefinition>} */
const definitions = require("@foxglove/rosmsg-msgs-common").ros2jazzy;
/** @type {typeof import("@foxglove/rosmsg2-serialization")} */
const { MessageReader } = require("@foxglove/rosmsg2-serialization");

for (const line of readFileSync(0, "utf8").trim().split("\n")) {
  const [topic, type, hex] = line.split(" ");
  const reader = new MessageReader([definitions[type], ...Object.values(definitions)]);
  print(topic, reader.readMessage(Buffer.from(hex, "hex")));
}
