import { cancelJob, hasEnded, listJobs } from './api.js';
import { byId, element, problemItems } from './dom.js';
import { showError, showResult } from './viewer.js';

/** Ids of the small pictures drawn during a drag, which would crowd out every other job. */
export const unlisted = new Set();

const [FETCHED, SHOWN] = [100, 8];
const [BUSY_MS, IDLE_MS] = [1000, 5000];
let timer;
let drawn;

function actionFor(record) {
  const button = (label, act) => element('button', { onclick: () => act().catch(showError) }, label);
  if (!hasEnded(record)) return button('Cancel', () => cancelJob(record.id).finally(refreshRecentJobs));
  return record.state === 'succeeded' ? button('Show', () => showResult(record)) : element('span', {});
}

const row = (record) =>
  element(
    'li',
    {},
    element('span', { className: record.state }, record.state),
    element(
      'code',
      { title: record.id },
      `${new Date(record.createdAt).toLocaleTimeString()}  …${record.id.slice(-8)}`,
    ),
    actionFor(record),
    element('ul', {}, ...problemItems(record.state === 'failed' ? record : { warnings: record.warnings })),
  );

/** Draws the service's newest jobs, and goes on doing so while the page can be seen. */
export async function refreshRecentJobs() {
  clearTimeout(timer);
  const newest = document.hidden ? undefined : await listJobs(FETCHED).catch(() => undefined);
  const records = newest?.filter(({ id }) => !unlisted.has(id)).slice(0, SHOWN);
  const states = records?.map(({ id, state, warnings }) => [id, state, warnings.length]).join();
  // Rows are replaced only when they differ, so that a button is not taken from under the pointer.
  if (records && states !== drawn) {
    byId('recent').replaceChildren(...records.map(row));
    drawn = states;
  }
  clearTimeout(timer);
  timer = setTimeout(refreshRecentJobs, records?.every(hasEnded) === false ? BUSY_MS : IDLE_MS);
}
