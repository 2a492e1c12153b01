// Prints one message of each topic of a Foxglove server: "foxglove.js URL SUBPROTOCOL".
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import WebSocket from "ws";
import { fromCDR, print } from "./ros.js";

/** @type {typeof import("@foxglove/ws-protocol")} */
const { FoxgloveClient } = createRequire(import.meta.url)("@foxglove/ws-protocol");

const [url, subprotocol] = process.argv.slice(2);
// The client accepts only the subprotocol that this constant names.
FoxgloveClient.SUPPORTED_SUBPROTOCOL = subprotocol;
const client = new FoxgloveClient({
  ws: /** @type {any} */ (new WebSocket(url, [subprotocol], { origin: "https://app.foxglove.dev" })),
});
const waiting = new Map();
let greeted = false;

client.on("error", (error) => assert.fail(error));
client.on("status", (status) => assert.fail(status.message));
client.on("serverInfo", () => {
  greeted = true;
});
client.on("advertise", (channels) => {
  assert(greeted);
  for (const channel of channels) waiting.set(client.subscribe(channel.id), channel);
});
client.on("message", ({ subscriptionId, data }) => {
  const channel = waiting.get(subscriptionId);
  if (!channel) return;
  assert.deepEqual([channel.encoding, channel.schemaEncoding], ["cdr", "ros2msg"]);
  print(channel.topic, fromCDR(channel.schemaName, channel.schema, data));
  client.unsubscribe(subscriptionId);
  waiting.delete(subscriptionId);
  if (waiting.size === 0) client.close();
});
