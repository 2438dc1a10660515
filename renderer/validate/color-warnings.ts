// `[200, 60, 40]` is nearly always meant as sRGB bytes. Read as a linear share of light, it would render white.
import { hexOfChannels } from '../document/colors.js';
import { pointerTo, type Path } from '../document/schema-node.js';
import type { CurveSettings } from '../document/schema/animation.js';
import type { Job } from '../document/schema/job.js';
import type { Warn } from '../problems.js';

/** These give the share of light that is reflected or let through. Emission and a light's colour may exceed 1. */
const MATERIAL_SHARES = ['baseColor', 'sheenColor', 'attenuationColor'] as const;
const PATH_OF_SHARE = new RegExp(
  `(\\.(${MATERIAL_SHARES.join('|')}|shadow\\.color)|^background|^volumes\\b.*\\.color)$`,
);
/** glTF lets `specularColor` exceed 1, but past this it saturates at any ordinary index of refraction. */
const BRIGHTEST_SPECULAR = 25;

function checkColor(color: unknown, path: Path, warn: Warn, most = 1): void {
  if (!Array.isArray(color) || color.length !== 3 || Math.max(...color) <= most) return;
  const isBytes = color.every((channel) => Number.isInteger(channel) && channel >= 0 && channel <= 255);
  const remedy = isBytes ? ` For sRGB values from 0 to 255, write "${hexOfChannels(color)}".` : '';
  const fault = `[${color.join(', ')}] is too bright, since this colour is linear and runs from 0 to 1.`;
  warn('color-out-of-range', `${pointerTo(path)}: ${fault}${remedy}`);
}

function checkCurves(curves: CurveSettings[], path: Path, warn: Warn): void {
  for (const [i, { path: property, keys }] of curves.entries()) {
    if (!PATH_OF_SHARE.test(property)) continue;
    keys.forEach((key, k) => checkColor(Array.isArray(key) ? key[1] : key.value, [...path, i, 'keys', k], warn));
  }
}

/** Warns of each colour that exceeds 1 where that has no meaning. */
export function warnOfBrightColors(job: Job, warn: Warn): void {
  // An EXR holds radiance, so its background may be as bright as anything else in it.
  if (job.format !== 'exr') checkColor(job.background, ['background'], warn);
  for (const [name, material] of Object.entries(job.materials)) {
    for (const input of MATERIAL_SHARES) checkColor(material[input], ['materials', name, input], warn);
    checkColor(material.specularColor, ['materials', name, 'specularColor'], warn, BRIGHTEST_SPECULAR);
  }
  job.volumes.forEach(({ color }, i) => checkColor(color, ['volumes', i, 'color'], warn));
  for (const [i, { shadow }] of job.lights.entries()) {
    if (typeof shadow === 'object') checkColor(shadow.color, ['lights', i, 'shadow', 'color'], warn);
  }
  checkCurves(job.animation?.curves ?? [], ['animation', 'curves'], warn);
  for (const [name, { curves }] of Object.entries(job.animation?.actions ?? {})) {
    checkCurves(curves, ['animation', 'actions', name, 'curves'], warn);
  }
}
