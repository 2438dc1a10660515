// What /v1/inspect knows about the job's model, with its variants, cameras, clips and scenes to pick from.
import type { Inspection } from '../../renderer/inspect/inspection.js';
import { inspectModel } from './api.js';
import { byId, element } from './dom.js';
import type { EditedJob } from './job-text.js';

type Reference = string | number;
type OnPick = (fields: EditedJob) => void;

interface Picker {
  label: string;
  /** What the job gets when nothing is picked. */
  fallback: string;
  choices: { name: string }[];
  picked?: Reference;
  fields(reference: Reference | undefined, index: number): EditedJob;
}

const LISTED_NAMES = 200;

const panel = byId('model', 'section');
let asked: { key: string; answer: Promise<Inspection | undefined> } | undefined;
let shown: Inspection | undefined;

export const modelBounds = (): Inspection['bounds'] | undefined => shown?.bounds;

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function summaryOf({ format, bounds: { min, max }, triangles, lines, points }: Inspection): string {
  const sides = max.map((value, axis) => value - min[axis]);
  const [unit, scale] = Math.max(...sides) < 1 ? ['cm', 100] : ['m', 1];
  const size = `${sides.map((side) => Number((side * scale).toPrecision(3))).join(' × ')} ${unit}`;
  const counts = Object.entries({ triangle: triangles, line: lines, point: points }).filter(([, count]) => count > 0);
  const formatName = format === 'gltf' ? 'glTF' : format.toUpperCase();
  return [formatName, size, ...counts.map(([noun, count]) => counted(count, noun))].join(' · ');
}

function pickersOf({ variants, cameras, clips, scenes }: Inspection, job: EditedJob): Picker[] {
  return [
    {
      label: 'Variant',
      fallback: 'Default',
      choices: variants,
      picked: job.variant,
      fields: (variant) => ({ variant, variants: undefined }) as EditedJob,
    },
    {
      label: 'Camera',
      fallback: 'Free',
      choices: cameras,
      picked: job.camera?.name,
      fields: (name) => ({ camera: name === undefined ? undefined : { name }, views: undefined }),
    },
    {
      label: 'Clip',
      fallback: 'Rest pose',
      choices: clips,
      picked: job.clip,
      // A still shows a clip only at a time, and its middle tells more than its start.
      fields: (clip, index) =>
        job.frames
          ? { clip }
          : { clip, time: clip === undefined ? undefined : Number((clips[index].duration / 2).toFixed(3)) },
    },
    {
      label: 'Scene',
      fallback: 'Default',
      choices: scenes.length > 1 ? scenes : [],
      picked: job.scene,
      fields: (scene) => ({ scene }),
    },
  ];
}

function select({ label, fallback, choices, picked, fields }: Picker, onPick: OnPick): HTMLElement {
  const names = choices.map(({ name }) => name);
  const options = names.map((name, index) => element('option', {}, name || `${label} ${index}`));
  const box = element('select', { id: `pick-${label.toLowerCase()}` }, element('option', {}, fallback), ...options);
  box.selectedIndex = 1 + (typeof picked === 'string' ? names.indexOf(picked) : (picked ?? -1));
  box.onchange = () => {
    const index = box.selectedIndex - 1;
    const name = names[index];
    const isUnique = name && names.indexOf(name) === names.lastIndexOf(name);
    onPick(fields(index < 0 ? undefined : isUnique ? name : index, index));
  };
  return element('label', {}, label, box);
}

function nameList(noun: string, entries: { name: string }[]): HTMLElement[] {
  if (entries.length === 0) return [];
  const names = entries.slice(0, LISTED_NAMES).map(({ name }) => element('li', {}, name || '(no name)'));
  const more = entries.length > LISTED_NAMES ? [element('li', {}, '…')] : [];
  const summary = element('summary', {}, counted(entries.length, noun));
  return [element('details', {}, summary, element('ul', {}, ...names, ...more))];
}

/** Shows the job's model, and asks about it only if it is another than before. The render reports any fault. */
export async function showModel(job: EditedJob, onPick: OnPick): Promise<void> {
  const { model, files, scene, upAxis, repair, normalize, onGround } = job;
  const question = { model, files, scene, upAxis, repair, normalize, onGround };
  const key = JSON.stringify(question);
  if (asked?.key !== key) {
    asked = { key, answer: model ? inspectModel(question).catch(() => undefined) : Promise.resolve(undefined) };
    [shown, panel.hidden] = [undefined, true];
  }
  const inspection = await asked.answer;
  if (asked?.key !== key) return;
  if (!inspection) return void (asked = undefined);

  if (inspection !== shown) {
    const { materials, nodes, lights } = inspection;
    byId('model-summary', 'p').textContent = summaryOf(inspection);
    byId('model-names').replaceChildren(
      ...nameList('material', materials),
      ...nameList('node', nodes),
      ...nameList('light', lights),
    );
  }
  const focused = panel.contains(document.activeElement) ? document.activeElement!.id : '';
  const pickers = pickersOf(inspection, job).filter(({ choices }) => choices.length > 0);
  byId('pickers').replaceChildren(...pickers.map((picker) => select(picker, onPick)));
  if (focused) document.getElementById(focused)?.focus();
  [shown, panel.hidden] = [inspection, false];
}
