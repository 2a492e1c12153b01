// Decodes ROS 2 messages by the definitions that ROS itself publishes.
import assert from "node:assert/strict";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
/** @type {typeof import("@foxglove/rosmsg")} */
const { parse } = require("@foxglove/rosmsg");
/** @type {typeof import("@foxglove/rosmsg-msgs-common")} */
const { ros2humble } = require("@foxglove/rosmsg-msgs-common");
/** @type {typeof import("@foxglove/rosmsg2-serialization")} */
const { MessageReader, MessageWriter } = require("@foxglove/rosmsg2-serialization");

/** @typedef {import("@foxglove/message-definition").MessageDefinition} Definition */

/** @type {(name: string) => Definition} */
function official(name) {
  const found = /** @type {Record<string, Definition>} */ (ros2humble)[name.replace("/msg/", "/")];
  assert(found, `ROS has no type ${name}`);
  return found;
}

/** @type {(definition: Definition) => Definition["definitions"]} */
const fields = (definition) => definition.definitions.filter((field) => !field.isConstant);

/** @type {(type: string) => string} */
const plain = (type) => (type === "time" ? "builtin_interfaces/Time" : type.replace("/msg/", "/"));

/** @type {(definition: Definition) => unknown[]} */
const layout = (definition) => fields(definition).map((f) => [plain(f.type), f.name, f.isArray ?? false, f.arrayLength]);

/**
 * Checks a schema against the official one and decodes a message with it.
 * @type {(name: string, schema: string, data: ArrayBufferView) => unknown}
 */
export function fromCDR(name, schema, data) {
  const definitions = parse(schema, { ros2: true });
  for (const definition of definitions) {
    assert.deepEqual(layout(definition), layout(official(definition.name ?? name)));
  }
  const message = new MessageReader(definitions).readMessage(data);
  assert.equal(new MessageWriter(definitions).calculateByteSize(message), data.byteLength);
  return message;
}

/**
 * Converts JSON as rosbridge does, and insists on exactly the official fields.
 * @type {(name: string, json: Record<string, any>) => unknown}
 */
export function fromJSON(name, json) {
  const wanted = fields(official(plain(name)));
  assert.deepEqual(Object.keys(json), wanted.map((field) => field.name));
  return Object.fromEntries(
    wanted.map(({ name, type, isArray, isComplex }) => {
      /** @type {(value: any) => unknown} */
      const convert = (value) => {
        if (isComplex || type === "time") return fromJSON(type, value);
        assert.equal(typeof value, { string: "string", bool: "boolean" }[type] ?? "number");
        return type === "float32" ? Math.fround(value) : value;
      };
      if (isArray && type === "uint8") return [name, Buffer.from(json[name], "base64")];
      return [name, isArray ? json[name].map(convert) : convert(json[name])];
    }),
  );
}

/**
 * Prints a line of JSON with bytes in base64 and other arrays of numbers as strings.
 * @type {(topic: string, message: unknown) => void}
 */
export function print(topic, message) {
  /** @type {(this: Record<string, unknown>, key: string, value: unknown) => unknown} */
  function replace(key, value) {
    const original = this[key];
    if (original instanceof Uint8Array) return Buffer.from(original).toString("base64");
    if (ArrayBuffer.isView(value) || (Array.isArray(value) && typeof value[0] !== "object")) return String(value);
    return value;
  }
  console.log(JSON.stringify({ topic, message }, replace));
}
