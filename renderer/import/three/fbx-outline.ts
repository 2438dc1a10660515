// What three's FBX loader does not tell: the files that an FBX names, how much memory its arrays will take, and which
// input of which material each texture feeds. This skims the records for those, and decodes no geometry.
import { headOf } from '../../files/signatures.js';
import { JobError } from '../../problems.js';
import { chunksOf } from '../build/lines.js';

type Value = string | number;

export interface FbxOutline {
  version: number;
  creator: string;
  /** The paths of the textures that are not embedded. */
  fileNames: Set<string>;
  materialNames: Map<number, string>;
  /** An object that feeds a property of another, as a texture does a material's `DiffuseColor`. */
  links: { from: number; to: number; property: string }[];
  /** The length of all its arrays together. */
  numbers: number;
}

const HEADER_BYTES = 27;
/** The most that Deflate can pack into a byte. */
const DEFLATE_RATIO = 1032;
const SCALAR_BYTES: Record<string, number | undefined> = { C: 1, Y: 2, I: 4, F: 4, D: 8, L: 8 };

export const isBinaryFbx = (bytes: Uint8Array): boolean => headOf(bytes).startsWith('Kaydara FBX Binary');

/** Calls `visit` for each record, in order, with its ids, its strings, the length of its raw bytes and of its arrays. */
function skimBinary(
  file: Buffer,
  name: string,
  visit: (record: string, values: Value[], numbers: number) => void,
): void {
  const wordBytes = file.readUInt32LE(HEADER_BYTES - 4) >= 7500 ? 8 : 4;
  const ends: number[] = [];
  let at = HEADER_BYTES;
  const take = (bytes: number): number => {
    if ((at += bytes) <= file.length) return at - bytes;
    throw new JobError(
      'invalid-model',
      `${name} is cut short or damaged: a record runs past its end, at byte ${file.length}.`,
    );
  };
  const word = (): number => file.readUIntLE(take(wordBytes), Math.min(wordBytes, 6));
  const text = (length: number): string => file.toString('utf8', take(length), at);

  for (;;) {
    while (at >= (ends.at(-1) ?? Infinity)) ends.pop();
    const [end, count] = [word(), word(), word()];
    const record = text(file[take(1)]);
    if (end === 0 && ends.length === 0) return;
    if (end > 0) ends.push(end);
    const values: Value[] = [];
    let numbers = 0;
    for (let i = 0; i < count; i++) {
      const type = text(1);
      if (type === 'L') values.push(Number(file.readBigInt64LE(take(8))));
      else if (SCALAR_BYTES[type]) take(SCALAR_BYTES[type]);
      else if (type === 'S') values.push(text(file.readUInt32LE(take(4))).replace(/\0.*/s, ''));
      else if (type === 'R') {
        const length = file.readUInt32LE(take(4));
        values.push(length);
        take(length);
      } else if ('bcdfil'.includes(type)) {
        const [length, isPacked, stored] = [0, 1, 2].map(() => file.readUInt32LE(take(4)));
        if (length > stored * (isPacked ? DEFLATE_RATIO : 1)) {
          throw new JobError(
            'invalid-model',
            `${name} is damaged: at byte ${at}, ${stored} bytes claim to hold ${length} numbers.`,
          );
        }
        numbers += length;
        take(stored);
      } else throw new JobError('invalid-model', `${name} is damaged: byte ${at - 1} is no type of value.`);
    }
    visit(record, values, numbers);
  }
}

function skimText(bytes: Uint8Array, visit: (record: string, values: Value[], numbers: number) => void): void {
  const records =
    /^[ \t]*(FBXVersion|Creator|Video|Texture|Content|RelativeFilename|Filename|Material|C):[ \t]*(.{0,2000})/gm;
  for (const chunk of chunksOf(bytes)) {
    for (const [, record, rest] of chunk.matchAll(records)) {
      const values = [...rest.matchAll(/"(?:\w+::)?([^"]*)"?|(-?\d+)/g)].map(
        ([, word, number]) => word ?? Number(number),
      );
      visit(record, record === 'Content' ? [1] : values, 0);
    }
  }
}

/** Throws `invalid-model` if a binary file's records do not hold together. */
export function outlineFbx(bytes: Uint8Array, name: string): FbxOutline {
  const outline: FbxOutline = {
    version: 0,
    creator: '',
    fileNames: new Set(),
    materialNames: new Map(),
    links: [],
    numbers: 0,
  };
  const videos: { path: string; isEmbedded: boolean }[] = [];
  let video: (typeof videos)[number] | undefined;

  function visit(record: string, [first, second, third, fourth]: Value[], numbers: number): void {
    outline.numbers += numbers;
    if (record === 'FBXVersion') outline.version ||= Number(first);
    else if (record === 'Creator') outline.creator ||= String(first);
    else if (record === 'Video') videos.push((video = { path: '', isEmbedded: false }));
    else if (record === 'Content' && video) video.isEmbedded = Boolean(first);
    else if (record === 'Filename' && video) video.path ||= String(first);
    else if (record === 'RelativeFilename' && video) video.path = String(first) || video.path;
    // A texture has records of the same names as a video's.
    else if (record === 'Texture') video = undefined;
    else if (record === 'Material' && typeof second === 'string') outline.materialNames.set(Number(first), second);
    else if (record === 'C' && first === 'OP')
      outline.links.push({ from: Number(second), to: Number(third), property: String(fourth) });
  }
  if (isBinaryFbx(bytes)) {
    if (bytes.length < HEADER_BYTES)
      throw new JobError('invalid-model', `${name} is cut short: it has only ${bytes.length} bytes.`);
    const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    outline.version = file.readUInt32LE(HEADER_BYTES - 4);
    skimBinary(file, name, visit);
  } else skimText(bytes, visit);

  // Where several videos show one image, only one of them holds it.
  const embedded = new Set(videos.filter(({ isEmbedded }) => isEmbedded).map(({ path }) => path));
  for (const { path } of videos) if (path !== '' && !embedded.has(path)) outline.fileNames.add(path);
  return outline;
}
