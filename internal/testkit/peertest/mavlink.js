// Prints the MAVLink packets on standard input, one JSON object each. Any stray byte or bad checksum is an error.
import assert from "node:assert/strict";
import { common, MavLinkPacketParser, MavLinkPacketSplitter, minimal } from "node-mavlink";

/** @type {import("node-mavlink").MavLinkPacketRegistry} */
const registry = { ...minimal.REGISTRY, ...common.REGISTRY };

let unread = 0;
process.stdin.on("data", (chunk) => {
  unread += chunk.length;
});
for await (const read of process.stdin.pipe(new MavLinkPacketSplitter()).pipe(new MavLinkPacketParser())) {
  /** @type {import("node-mavlink").MavLinkPacket} */
  const packet = read;
  const definition = registry[packet.header.msgid];
  assert.equal(packet.buffer[0], 0xfd);
  unread -= packet.buffer.length;
  const fields = { name: definition.MSG_NAME, ...packet.header, ...packet.protocol.data(packet.payload, definition) };
  console.log(JSON.stringify(fields, (_, value) => (typeof value === "bigint" ? Number(value) : value)));
}
assert.equal(unread, 0);
