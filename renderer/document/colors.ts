// Colours as people write them. A parsed job holds only linear `[r, g, b]` and sRGB `"#rrggbb"`.
import cssColors from 'color-name';

export const COLOR_NAMES = Object.keys(cssColors);

/** Matches `#rgb`, `#rrggbb` and CSS's colour names. */
export const COLOR_PATTERN = `^#([0-9a-fA-F]{3}){1,2}$|^(${COLOR_NAMES.join('|')})$`;

/** Takes channels from 0 to 255. */
export const hexOfChannels = (channels: readonly number[]): string =>
  `#${channels.map((channel) => Math.round(channel).toString(16).padStart(2, '0')).join('')}`;

/** `#rrggbb` for `#rgb`, `#rrggbb`, `rgb(r, g, b)` or a CSS name in any letter case, and otherwise undefined. */
export function hexOfColor(text: string): string | undefined {
  if (/^#[0-9a-f]{6}$/i.test(text)) return text;
  if (/^#[0-9a-f]{3}$/i.test(text)) return text.replace(/\w/g, '$&$&');
  const channels = /^rgb\( *(\d+)[, ]+(\d+)[, ]+(\d+) *\)$/i.exec(text)?.slice(1).map(Number);
  if (channels) return channels.every((channel) => channel <= 255) ? hexOfChannels(channels) : undefined;
  const name = text.toLowerCase();
  return Object.hasOwn(cssColors, name) ? hexOfChannels(cssColors[name as keyof typeof cssColors]) : undefined;
}
