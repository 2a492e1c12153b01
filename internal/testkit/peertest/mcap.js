// Prints the messages of an MCAP file: "mcap.js indexed FILE", or "mcap.js stream FILE" for one that was cut off.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { fromCDR, print } from "./ros.js";

const [mode, path] = process.argv.slice(2);
const bytes = readFileSync(path);
const schemas = new Map();
const channels = new Map();
const streamed = [];

const stream = new McapStreamReader({ validateCrcs: true });
stream.append(bytes);
for (let record = stream.nextRecord(); record; record = stream.nextRecord()) {
  if (record.type === "Header") assert.equal(record.profile, "ros2");
  if (record.type === "Schema") schemas.set(record.id, record);
  if (record.type === "Channel") channels.set(record.id, record);
  if (record.type === "Message") streamed.push(record);
}
assert.equal(stream.done(), mode === "indexed");

if (mode === "indexed") {
  const reader = await McapIndexedReader.Initialize({
    readable: {
      size: async () => BigInt(bytes.length),
      read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
    },
  });
  const indexed = [];
  for await (const message of reader.readMessages({ validateCrcs: true })) indexed.push(message);
  /** @type {(message: {logTime: bigint, channelId: number, data: Uint8Array}) => string} */
  const key = (message) => `${message.logTime} ${message.channelId} ${message.data.length}`;
  assert.deepEqual(indexed.map(key).sort(), streamed.map(key).sort());
  assert.equal(reader.statistics?.messageCount, BigInt(streamed.length));
  assert.equal(reader.statistics?.messageEndTime, streamed.at(-1)?.logTime);
}

for (const message of streamed) {
  const channel = channels.get(message.channelId);
  const schema = schemas.get(channel.schemaId);
  assert.deepEqual([channel.messageEncoding, schema.encoding], ["cdr", "ros2msg"]);
  assert(channel.metadata.has("offered_qos_profiles"));
  print(channel.topic, fromCDR(schema.name, Buffer.from(schema.data).toString(), message.data));
}
