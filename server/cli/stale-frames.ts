import fs from 'node:fs/promises';
import path from 'node:path';
import type { Warning } from '../../renderer/problems.js';

/** The last number of four digits or more is the frame's: `chair-2024-0007-depth.png`. */
const NUMBERED = /^(.*-)\d{4,}((?:-[^-]+)?\.\w+)$/;

const seriesOf = (name: string): string | undefined => NUMBERED.exec(name)?.slice(1).join('#');

/** Warns of files that are named like the frames just written but are not among them, since a player would show them. */
export async function staleFrameWarnings(saved: { path: string; frame?: number }[]): Promise<Warning[]> {
  const frames = saved.filter(({ frame }) => frame !== undefined).map((output) => path.parse(output.path));
  const warnings: Warning[] = [];
  for (const folder of new Set(frames.map(({ dir }) => dir))) {
    const written = new Set(frames.filter(({ dir }) => dir === folder).map(({ base }) => base));
    const series = new Set([...written].flatMap((name) => seriesOf(name) ?? []));
    const names = await fs.readdir(folder || '.').catch((): string[] => []);
    const stale = names.filter((name) => !written.has(name) && series.has(seriesOf(name) ?? '')).sort();
    if (stale.length === 0) continue;
    const which = stale.length === 1 ? stale[0] : `${stale.length} files, from ${stale[0]} to ${stale.at(-1)}`;
    const message = `${JSON.stringify(folder || '.')} still holds frames of an earlier sequence: ${which}.`;
    warnings.push({ code: 'stale-frames', message });
  }
  return warnings;
}
