// CMYK has no stored RGB values to keep, so this is the one case in which a colour profile counts.
import { sharpInput } from './sharp-input.js';
import type { Texels } from './texels.js';

/** The mean amount of ink, of 255, that JPEG's loss can leave where there was none. */
const NO_INK = 2;

/** A separation for a press uses black ink. Simple converters only invert RGB. */
function isInvertedRgb({ width, height, data }: Texels): boolean {
  let black = 0;
  for (let at = 3; at < data.length; at += 4) black += data[at];
  return black <= NO_INK * width * height;
}

function invertInks({ width, height, data }: Texels): Texels {
  const rgb = new Uint8Array(width * height * 3);
  for (let from = 0, to = 0; to < rgb.length; from += 4) {
    for (let ink = 0; ink < 3; ink++) rgb[to++] = 255 - data[from + ink];
  }
  return { width, height, channels: 3, data: rgb };
}

/** Undoes the separation: by the file's profile, by inversion where that made it, or else by a generic press profile. */
export async function decodeCmyk(bytes: Uint8Array, hasProfile: boolean): Promise<Texels> {
  if (!hasProfile) {
    const input = sharpInput(bytes).pipelineColourspace('cmyk').toColourspace('cmyk');
    const { data, info } = await input.raw().toBuffer({ resolveWithObject: true });
    const inks = { ...info, data };
    if (inks.channels === 4 && isInvertedRgb(inks)) return invertInks(inks);
  }
  const input = sharpInput(bytes, { ignoreIcc: false });
  const { data, info } = await input.raw().toBuffer({ resolveWithObject: true });
  return { ...info, data };
}
