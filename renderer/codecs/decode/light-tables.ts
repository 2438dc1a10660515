// Between stored sRGB and linear light in fixed point: fine enough that every value comes back as itself, and small
// enough to stay in the processor's cache.
import { linearFromSrgb } from '../../math/color.js';

const WHITE = 16383;
export const LINEAR = Uint16Array.from({ length: 256 }, (_, value) => Math.round(linearFromSrgb(value / 255) * WHITE));
export const SRGB = new Uint8Array(WHITE + 1);
for (let stored = 1; stored < 256; stored++) SRGB.fill(stored, Math.ceil(linearFromSrgb((stored - 0.5) / 255) * WHITE));
