// Packs a glTF and the files that it names into one GLB, so that every contender is sent the same bytes in one piece.
// It works on the JSON alone, and so leaves Draco, meshopt and KTX2 data compressed as they are.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const MIME_TYPES = { '.png': 'image/png', '.webp': 'image/webp', '.ktx2': 'image/ktx2' };
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const padded = (bytes, fill) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3, fill)]);

function readContainer(file) {
  const bytes = fs.readFileSync(file);
  if (bytes.toString('latin1', 0, 4) !== 'glTF') return { json: JSON.parse(bytes) };
  const end = 20 + bytes.readUInt32LE(12);
  return { json: JSON.parse(bytes.subarray(20, end)), binary: bytes.subarray(end + 8) };
}

function writeGlb(json, binary) {
  const text = padded(Buffer.from(JSON.stringify(json)), ' ');
  const chunks = [words(text.length), Buffer.from('JSON'), text, words(binary.length), Buffer.from('BIN\0'), binary];
  return Buffer.concat([Buffer.from('glTF'), words(2, 28 + text.length + binary.length), ...chunks]);
}

/** Returns a function that gives the GLB with other bytes each time, after `change` has edited a copy of its JSON. */
export function packModel(file) {
  const { json, binary } = readContainer(file);
  const read = (uri) =>
    uri.startsWith('data:')
      ? Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64')
      : fs.readFileSync(path.join(path.dirname(file), decodeURIComponent(uri)));
  const parts = [];
  let length = 0;
  function append(bytes) {
    parts.push(padded(bytes, 0));
    return (length += parts.at(-1).length) - parts.at(-1).length;
  }

  // A buffer with no data is meshopt's stand-in for what it decompresses to.
  const buffers = json.buffers ?? [];
  const starts = buffers.map(({ uri }, i) =>
    uri ? append(read(uri)) : i === 0 && binary ? append(binary) : undefined,
  );
  const empty = buffers.filter((_, i) => starts[i] === undefined);
  for (const view of (json.bufferViews ??= []).flatMap((each) => [each, ...Object.values(each.extensions ?? {})])) {
    view.byteOffset = (view.byteOffset ?? 0) + (starts[view.buffer] ?? 0);
    view.buffer = 1 + empty.indexOf(buffers[view.buffer]);
  }
  for (const image of (json.images ?? []).filter(({ uri }) => uri)) {
    const bytes = read(image.uri);
    image.mimeType ??= /^data:(image\/\w+)/.exec(image.uri)?.[1] ?? MIME_TYPES[path.extname(image.uri)] ?? 'image/jpeg';
    image.bufferView = json.bufferViews.push({ buffer: 0, byteOffset: append(bytes), byteLength: bytes.length }) - 1;
    delete image.uri;
  }
  json.buffers = [{ byteLength: length }, ...empty];
  const joined = Buffer.concat(parts);

  // The service knows a model's meshes and embedded images by the hash of the whole file.
  return (change = () => {}) => {
    const copy = structuredClone(json);
    copy.asset.extras = { version: randomUUID() };
    change(copy);
    return writeGlb(copy, joined);
  };
}

/** Every glTF and GLB under a folder, in the order of their paths. */
export const findModels = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => /\.(glb|gltf)$/i.test(name))
    .sort()
    .map((name) => path.join(folder, name));
