export interface ExrHeader {
  /** The flags beside the version number. */
  flags: number;
  /** Each attribute's type and raw value. */
  attributes: Map<string, { type: string; value: Buffer }>;
  /** Where the table of block offsets starts. */
  end: number;
}

/** Red, green, blue and white, as CIE x and y. */
export const REC_709_CHROMATICITIES = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329];

export const isExr = (bytes: Uint8Array): boolean => [0x76, 0x2f, 0x31, 0x01].every((byte, i) => bytes[i] === byte);

/** Reads the first header of an OpenEXR file. Throws a `RangeError` if the file ends within it. */
export function readExrHeader(file: Uint8Array): ExrHeader {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  let at = 4;
  const take = (count: number): Buffer => {
    if (count < 0 || at + count > bytes.length) throw new RangeError('the file ends within its header');
    return bytes.subarray(at, (at += count));
  };
  const text = (): string => {
    const end = bytes.indexOf(0, at);
    return take(end < 0 ? -1 : end - at + 1)
      .toString()
      .slice(0, -1);
  };

  const flags = take(4).readUInt32LE() & ~0xff;
  const attributes: ExrHeader['attributes'] = new Map();
  for (let name = text(); name !== ''; name = text()) {
    attributes.set(name, { type: text(), value: take(take(4).readInt32LE()) });
  }
  return { flags, attributes, end: at };
}
