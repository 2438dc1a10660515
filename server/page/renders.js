// Sends the page's jobs. They share one owner, so the service stops each for the next and no queue builds up.
import { fetchOutput, fetchPreview, hasEnded, jobEvents, submitJob } from './api.js';
import { refreshRecentJobs, unlisted } from './recent-jobs.js';
import { showError, showPicture, showProblems, showResult, showStatus } from './viewer.js';

const SKETCH_PIXELS = 384;
// randomUUID is missing from pages served over plain HTTP.
const owner = `page/${crypto.getRandomValues(new Uint32Array(3)).join('-')}`;

let current = new AbortController();
let submitting = Promise.resolve();
let sketching = false;
let nextSketch;

/** One after another, so that the newest job is also the last to arrive. */
function submit(job) {
  const submitted = submitting.then(() => submitJob({ ...job, owner }));
  submitting = submitted.catch(() => {});
  return submitted;
}

function takeOver() {
  current.abort();
  current = new AbortController();
  return current.signal;
}

/** Resolves to the job's last record. A stream that a proxy has cut is opened again. */
async function follow(record, signal, onEvent) {
  while (!hasEnded(record)) {
    for await (const message of jobEvents(record.id, signal)) {
      if (message.event === 'state') record = message.data;
      await onEvent?.(message);
    }
  }
  signal.throwIfAborted();
  return record;
}

async function renderInFull(job, signal) {
  showProblems({});
  showStatus('Queued…');
  const submitted = await submit(job);
  refreshRecentJobs();
  const record = await follow(submitted, signal, async ({ event, data }) => {
    if (event === 'preview') {
      const preview = await fetchPreview(submitted.id).catch(() => undefined);
      if (preview && !signal.aborted) showPicture(preview);
    }
    const { stage, fraction } = data.progress ?? {};
    if (stage && !signal.aborted) showStatus(`${stage[0].toUpperCase()}${stage.slice(1)}…`, fraction);
  });
  await showResult(record);
  refreshRecentJobs();
}

export function render(job) {
  nextSketch = undefined;
  return renderInFull(job, takeOver()).catch(showError);
}

function sketchOf({ width = 1024, height = 1024, ...job }) {
  const scale = Math.min(1, SKETCH_PIXELS / Math.max(width, height));
  const size = { width: Math.ceil(width * scale), height: Math.ceil(height * scale) };
  const onePicture = { frames: undefined, turntable: undefined, passes: undefined, layers: job.layers?.slice(0, 1) };
  return { ...job, ...size, ...onePicture, format: 'png', quality: 'draft', webhook: undefined };
}

async function drawSketches() {
  while (nextSketch) {
    const [job, signal] = [nextSketch, takeOver()];
    nextSketch = undefined;
    const submitted = await submit(job);
    unlisted.add(submitted.id);
    const record = await follow(submitted, signal);
    showProblems(record);
    if (record.state !== 'succeeded') continue;
    const blob = await fetchOutput(record.id, record.outputs[0].name);
    if (!signal.aborted) showPicture(blob);
  }
}

/** Small, quick pictures during a gesture. Each is left to finish, or a steady drag would show none at all. */
export async function sketch(job) {
  nextSketch = sketchOf(job);
  showStatus('Orbiting…');
  if (sketching) return;
  sketching = true;
  await drawSketches().catch(showError);
  sketching = false;
}
