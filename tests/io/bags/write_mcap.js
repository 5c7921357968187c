// Usage: node write_mcap.js FILE none|zstd|lz4 CHUNK_BYTES
// Each line of the input is JSON: [topic, type, arrival in ns, CDR bytes in hex].
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const readline = require("node:readline");
const { McapWriter } = require("@mcap/core");

/** @type {(path: string, compression: string, chunkSize: number) => Promise<void>} */
async function write(path, compression, chunkSize) {
  const file = fs.openSync(path, "w");
  let position = 0n;
  /** @type {(input: Uint8Array) => {compression: string, compressedData: Uint8Array}} */
  const pack = (input) => ({
    compression,
    compressedData: execFileSync(compression, ["-c"], { input, maxBuffer: 1 << 30 }),
  });
  const writer = new McapWriter({
    writable: {
      position: () => position,
      write: async (bytes) => {
        fs.writeFileSync(file, bytes);
        position += BigInt(bytes.length);
      },
    },
    useChunks: chunkSize > 0,
    chunkSize,
    compressChunk: compression === "none" ? undefined : pack,
  });
  await writer.start({ profile: "ros2", library: "" });
  /** @type {Map<string, number>} */
  const channels = new Map();
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [topic, name, arrival, hex] = JSON.parse(line);
    if (!channels.has(topic)) {
      const schemaId = await writer.registerSchema({ name, encoding: "ros2msg", data: Buffer.alloc(0) });
      const channel = { topic, schemaId, messageEncoding: "cdr", metadata: new Map() };
      channels.set(topic, await writer.registerChannel(channel));
    }
    const time = BigInt(arrival);
    await writer.addMessage({
      channelId: channels.get(topic),
      sequence: 0,
      logTime: time,
      publishTime: time,
      data: Buffer.from(hex, "hex"),
    });
  }
  await writer.end();
}

write(process.argv[2], process.argv[3], Number(process.argv[4]));
