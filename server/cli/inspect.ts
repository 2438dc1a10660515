import { localFiles } from '../../jobs/local/local-files.js';
import { Inspector } from '../../jobs/inspect/inspector.js';
import type { Inspection } from '../../renderer/inspect/inspection.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import { resolveSettings } from '../settings.js';
import { UsageError, type Command, type Option } from './command.js';
import { interruption } from './interruption.js';
import { applyFlags, parseJobArguments } from './job-flags.js';
import { readJobInput } from './job-input.js';
import { namedSettingOptions } from './setting-options.js';
import { columns, oneLine, say } from './terminal.js';

const options: Option[] = [
  { name: 'json', description: 'Print everything, as JSON.' },
  ...namedSettingOptions('allow-hosts'),
];

/** A longer list is for programs, which have --json. */
const MOST_ROWS = 60;

const rounded = (value: number): number => Number(value.toPrecision(4));
const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const nameOf = ({ name }: { name: string }, index: number): string => oneLine(name) || `(unnamed, ${index})`;

function section<T extends { name: string }>(
  title: string,
  items: T[],
  detail: (item: T) => string = () => '',
  indent: (index: number) => number = () => 0,
): string[] {
  if (items.length === 0) return [];
  const rows = items
    .slice(0, MOST_ROWS)
    .map((item, index): [string, string] => ['  '.repeat(indent(index)) + nameOf(item, index), oneLine(detail(item))]);
  const rest = items.length > rows.length ? `\n  and ${items.length - rows.length} more, which --json lists` : '';
  return [`${title}:\n${columns(rows)}${rest}`];
}

function describe(inspection: Inspection): string {
  const { format, bounds, triangles, lines, points, nodes, scenes } = inspection;
  const size = bounds.max.map((high, axis) => rounded(high - bounds.min[axis])).join(' × ');
  const counts = Object.entries({ triangle: triangles, line: lines, point: points }).filter(([, count]) => count > 0);
  const depthOf = (index: number | null): number => (index === null ? -1 : depthOf(nodes[index].parent) + 1);
  const summary = [
    `Format:  ${format}`,
    `Size:    ${size} m (X × Y × Z, with Y up)`,
    `Bounds:  [${bounds.min.map(rounded).join(', ')}] to [${bounds.max.map(rounded).join(', ')}]`,
    `Shows:   ${counts.map(([noun, count]) => counted(count, noun)).join(', ') || 'nothing'}`,
  ];
  return [
    summary.join('\n'),
    ...section(
      'Nodes',
      nodes,
      (node) =>
        [node.triangles > 0 && counted(node.triangles, 'triangle'), !node.visible && 'hidden']
          .filter(Boolean)
          .join(', '),
      depthOf,
    ),
    ...section('Materials', inspection.materials, ({ alphaMode, textures }) =>
      [alphaMode, ...textures.map(({ slot, width, height }) => `${slot} ${width}×${height}`)].join(', '),
    ),
    ...section('Variants', inspection.variants),
    ...section('Scenes', scenes.length > 1 ? scenes : []),
    ...section('Clips', inspection.clips, ({ duration }) => `${rounded(duration)} s`),
    ...section('Cameras', inspection.cameras, ({ projection }) => projection),
    ...section(
      'Lights',
      inspection.lights,
      ({ type, intensity }) => `${type}, ${rounded(intensity)} ${type === 'sun' ? 'lx' : 'cd'}`,
    ),
  ].join('\n\n');
}

async function run(words: string[]): Promise<boolean> {
  const { positionals, fields, options: given } = parseJobArguments(words, options);
  if (positionals.length !== 1) throw new UsageError('Name one model: firstlight inspect chair.glb');
  const settings = resolveSettings(given);
  const { limits } = settings.renderer;
  const { document, folder } = await readJobInput(positionals[0], limits);
  const job = await parseJob(applyFlags(document, fields), settings.renderer);
  const signal = interruption();
  const { files, warnings } = await localFiles(job, { folder }, { ...settings, limits }, signal);

  const inspector = new Inspector(settings.renderer);
  const inspection = await inspector.inspect({ job, files, folder, limits }, signal).finally(() => inspector.close());
  inspection.warnings.unshift(...warnings);
  for (const { message } of inspection.warnings) say(`warning: ${message}`);
  console.log(given.json === 'true' ? JSON.stringify(inspection, null, 2) : describe(inspection));
  return true;
}

export const inspect: Command = {
  usage: 'MODEL [--json] [--scene NAME] [--up-axis x|y|z] [--repair false]',
  options,
  run,
};
