// The job's text area, with line numbers beside it, marks behind it and the list of mistakes below it.
import type { JobRecord } from '../../jobs/records/record-types.js';
import { byId, element } from './dom.js';
import { readJob, withFields, type EditedJob } from './job-text.js';
import { findMistakes, placeInText, type Mistake } from './mistakes.js';

export type Problems = Partial<Pick<JobRecord, 'error' | 'warnings'>>;

/** A job that is half typed is always wrong, so the check waits for a pause. */
const TYPING_PAUSE_MS = 400;

const input = byId('job', 'textarea');
const [numbers, marks] = [byId('line-numbers'), byId('marks')];
let timer: ReturnType<typeof setTimeout> | undefined;

export const editedText = (): string => input.value;
export const editedJob = (): EditedJob => readJob(input.value);

function followScrolling(): void {
  numbers.style.translate = `0 ${-input.scrollTop}px`;
  marks.style.translate = `${-input.scrollLeft}px ${-input.scrollTop}px`;
}

function numberLines(): void {
  const lines = input.value.split('\n');
  numbers.textContent = lines.map((_, line) => line + 1).join('\n');
  followScrolling();
}

/** The mark behind the text, and the item for the list. Only the first line of a long value is marked. */
function present({ kind, message, place }: Mistake): { mark?: HTMLElement; item: HTMLElement } {
  if (!place) return { item: element('li', { className: kind }, message) };
  const before = input.value.slice(0, place.offset).split('\n');
  const [marked] = input.value.slice(place.offset, place.offset + place.length).split('\n');
  const mark = element('div', { className: kind }, before.at(-1)!, element('mark', {}, marked || ' '));
  mark.style.setProperty('--line-number', String(before.length));
  const onclick = (): void => {
    input.focus();
    input.setSelectionRange(place.offset, place.offset + marked.length);
    input.scrollTop = mark.offsetTop - input.clientHeight / 2;
  };
  const link = element('button', { className: 'link', onclick }, `Line ${before.length}`);
  return { mark, item: element('li', { className: kind }, link, `: ${message}`) };
}

function show(mistakes: Mistake[]): void {
  clearTimeout(timer);
  const shown = mistakes.map(present);
  marks.replaceChildren(...shown.flatMap(({ mark }) => mark ?? []));
  byId('problems', 'ul').replaceChildren(...shown.map(({ item }) => item));
  input.ariaInvalid = String(mistakes.some(({ kind, place }) => kind === 'error' && place));
}

/**
 * Shows what the service said about the job that `text` spelled, at its lines if the editor still holds that text.
 * The service names only the first mistake that the schema finds, so where there are such mistakes all are shown.
 */
export function showProblems({ error, warnings = [] }: Problems, text?: string): void {
  const own = findMistakes(input.value);
  const isCurrent = text === input.value;
  if (own.length > 0 && (isCurrent || error?.code === 'invalid-json')) return show(own);
  const source = isCurrent ? text : '';
  const said = warnings.map((warning) => placeInText(source, 'warning', warning));
  show([...own, ...(error ? [placeInText(source, 'error', error)] : []), ...said]);
}

function onChange(): void {
  numberLines();
  marks.replaceChildren();
  byId('curl', 'pre').hidden = true;
  clearTimeout(timer);
  timer = setTimeout(() => show(findMistakes(input.value)), TYPING_PAUSE_MS);
}

export function setText(text: string): void {
  input.value = text;
  onChange();
}

/** Sets top-level fields of the job, and removes those that are undefined. */
export const setFields = (fields: EditedJob): void => setText(withFields(input.value, fields));

input.addEventListener('input', onChange);
input.addEventListener('scroll', followScrolling);
numberLines();
