/** Eight bits a channel with straight alpha, rows from the top. */
export interface DecodedImage {
  width: number;
  height: number;
  rgba: Uint8Array;
}

/** What a decoder hands over: RGB or RGBA, eight bits a channel, rows from the top. */
export interface Texels {
  width: number;
  height: number;
  channels: number;
  data: Uint8Array;
  /** Each row follows a byte that names one of PNG's five filters, which is yet to be undone. */
  pngFiltered?: boolean;
}

export interface Size {
  width: number;
  height: number;
}

export const sizeAtLevel = ({ width, height }: Size, level: number): Size => ({
  width: Math.max(1, Math.floor(width / 2 ** level)),
  height: Math.max(1, Math.floor(height / 2 ** level)),
});

export const mipCount = (width: number, height = width): number => Math.floor(Math.log2(Math.max(width, height))) + 1;
