// Stands in for a rosbridge server that restarts once: "rosbridge.js FILE" writes its address to the
// file, drops the first connection, and prints one message of each topic of the second.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { WebSocketServer } from "ws";
import { fromJSON, print } from "./ros.js";

const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  writeFileSync(process.argv[2], `ws://127.0.0.1:${port}`);
});
let connections = 0;

server.on("connection", (socket) => {
  const first = ++connections === 1;
  const types = new Map();
  const subscribed = new Set();
  const printed = new Set();
  socket.on("message", (text, isBinary) => {
    assert(!isBinary);
    const { op, topic, type, msg } = JSON.parse(text.toString());
    if (op === "advertise") {
      types.set(topic, type);
    } else if (op === "subscribe") {
      subscribed.add(topic);
    } else if (subscribed.has(topic)) {
      socket.send(JSON.stringify({ op, topic, msg: fromJSON(types.get(topic), msg) }));
    } else if (first) {
      socket.terminate();
    } else if (printed.has(topic)) {
      socket.terminate();
      server.close();
    } else {
      assert.equal(op, "publish");
      print(topic, fromJSON(types.get(topic), msg));
      printed.add(topic);
    }
  });
});
