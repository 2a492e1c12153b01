// Prints the file, topic, type and time of each message in MCAP files: "mcap_list.js FILE...".
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { McapStreamReader } from "@mcap/core";

for (const path of process.argv.slice(2)) {
  const stream = new McapStreamReader();
  const types = new Map();
  const channels = new Map();
  stream.append(readFileSync(path));
  for (let record = stream.nextRecord(); record; record = stream.nextRecord()) {
    if (record.type === "Schema") types.set(record.id, record.name);
    if (record.type === "Channel") channels.set(record.id, `${record.topic} ${types.get(record.schemaId)}`);
    if (record.type === "Message") console.log(`${basename(path)} ${channels.get(record.channelId)} ${record.logTime}`);
  }
}
