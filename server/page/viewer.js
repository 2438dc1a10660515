// The picture, with its progress bar, status line and downloads.
import { fetchOutput } from './api.js';
import { byId, element, problemItems } from './dom.js';

const [picture, outputs, download] = ['picture', 'outputs', 'download'].map(byId);
let shownJob;

export function showPicture(blob) {
  const previous = picture.src;
  picture.src = URL.createObjectURL(blob);
  URL.revokeObjectURL(previous);
  picture.hidden = false;
  byId('placeholder').hidden = true;
}

export function showStatus(text, fraction = 0) {
  byId('status').textContent = text;
  byId('progress').value = fraction;
}

export const showProblems = (record) => byId('problems').replaceChildren(...problemItems(record));

export function showError(error) {
  if (error.name === 'AbortError') return;
  showProblems({ error });
  showStatus('Nothing was rendered.');
}

async function showOutput() {
  const [{ id }, name] = [shownJob, outputs.value];
  const isExr = name.endsWith('.exr');
  const blob = isExr ? undefined : await fetchOutput(id, name);
  if (id !== shownJob.id || name !== outputs.value) return;
  if (blob) return showPicture(blob);
  picture.hidden = true;
  byId('placeholder').hidden = false;
  byId('placeholder').replaceChildren(element('strong', {}, name), 'Browsers do not show EXR. Download it instead.');
}

/** Shows a job that has ended. */
export async function showResult(record) {
  showProblems(record);
  if (record.state !== 'succeeded')
    return showStatus(`The job ${record.state === 'failed' ? 'failed' : `was ${record.state}`}.`);
  shownJob = record;
  outputs.replaceChildren(...record.outputs.map(({ name }) => element('option', { value: name }, name)));
  outputs.hidden = record.outputs.length < 2;
  download.disabled = false;
  await showOutput();
  const [{ width, height }] = record.outputs;
  const seconds = (Date.parse(record.finishedAt) - Date.parse(record.startedAt)) / 1000;
  showStatus(`${width} × ${height} in ${seconds.toFixed(2)} s. Drag to orbit, scroll to zoom.`);
}

async function saveOutput() {
  const name = outputs.value;
  const href = URL.createObjectURL(await fetchOutput(shownJob.id, name));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

outputs.addEventListener('change', () => showOutput().catch(showError));
download.addEventListener('click', () => saveOutput().catch(showError));
