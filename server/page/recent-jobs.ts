import type { JobRecord } from '../../jobs/records/record-types.js';
import { cancelJob, hasEnded, listJobs } from './api.js';
import { byId, element } from './dom.js';
import { thumbnailOf } from './thumbnails.js';
import { reporting, showResult } from './viewer.js';

const [FETCHED, SHOWN] = [100, 8];
const [BUSY_MS, IDLE_MS] = [1000, 5000];
const UNLISTED_KEY = 'firstlight-unlisted';

let timer: ReturnType<typeof setTimeout> | undefined;
/** Rows by job and state. A row is kept while its job stays the same, so that its thumbnail is fetched only once. */
let rows = new Map<string, HTMLElement>();

const unlisted = (): string[] => sessionStorage.getItem(UNLISTED_KEY)?.split(' ') ?? [];

/** The small pictures that are drawn during a drag would crowd out every other job. */
export const leaveUnlisted = (id: string): void =>
  sessionStorage.setItem(UNLISTED_KEY, [id, ...unlisted()].slice(0, FETCHED).join(' '));

function actionFor(record: JobRecord): HTMLElement {
  const button = (label: string, act: () => unknown): HTMLElement =>
    element('button', { onclick: reporting<Event>(act) }, label);
  if (!hasEnded(record)) return button('Cancel', () => cancelJob(record.id).finally(refreshRecentJobs));
  return record.state === 'succeeded' ? button('Show', () => showResult(record)) : element('span', {});
}

function rowOf(record: JobRecord): HTMLElement {
  const { id, name = `Job ${id.slice(0, 8)}`, state, createdAt, outputs, error, warnings } = record;
  const facts = [
    new Date(createdAt).toLocaleTimeString(),
    ...outputs.slice(0, 1).map(({ width, height }) => `${width} × ${height}`),
    ...(outputs.length > 1 ? [`${outputs.length} files`] : []),
  ];
  const problems = [
    ...(error ? [element('li', { className: 'error' }, error.message)] : []),
    ...warnings.map(({ message }) => element('li', { className: 'warning', title: message }, message)),
  ];
  const description = element(
    'div',
    {},
    element('strong', { title: `${name}\n${id}` }, name),
    element('small', {}, element('span', { className: state }, state), ` · ${facts.join(' · ')}`),
    element('ul', {}, ...problems),
  );
  return element('li', {}, thumbnailOf(record), description, actionFor(record));
}

function draw(records: JobRecord[]): void {
  const keys = records.map(({ id, state, finishedAt }) => `${id} ${state} ${finishedAt}`);
  // The list is replaced only when it differs, so that a button is not taken from under the pointer.
  if (keys.join() === [...rows.keys()].join()) return;
  rows = new Map(keys.map((key, place) => [key, rows.get(key) ?? rowOf(records[place])]));
  byId('recent', 'ul').replaceChildren(...rows.values());
}

/** Draws the service's newest jobs, and goes on doing so while the page can be seen. */
export async function refreshRecentJobs(): Promise<void> {
  clearTimeout(timer);
  const newest = document.hidden ? undefined : await listJobs(FETCHED).catch(() => undefined);
  const hidden = unlisted();
  const records = newest?.filter(({ id }) => !hidden.includes(id)).slice(0, SHOWN);
  if (records) draw(records);
  clearTimeout(timer);
  timer = setTimeout(refreshRecentJobs, records?.every(hasEnded) === false ? BUSY_MS : IDLE_MS);
}
