// Sends the page's jobs. They share one owner, so the service stops each for the next and no queue builds up.
import type { JobRecord } from '../../jobs/records/record-types.js';
import { fetchOutput, fetchPreview, hasEnded, jobEvents, submitJob, type JobEvent } from './api.js';
import { editedJob, editedText, setFields, showProblems } from './editor.js';
import type { EditedJob } from './job-text.js';
import { showModel } from './model-panel.js';
import { leaveUnlisted, refreshRecentJobs } from './recent-jobs.js';
import { withSceneFiles } from './scene-files.js';
import { reporting, showError, showPicture, showResult, showStatus } from './viewer.js';

const SKETCH_PIXELS = 384;
/** A sketch is one small picture, so it leaves out what makes more files or takes more time. */
const NOT_SKETCHED = ['frames', 'turntable', 'passes', 'variants', 'dataset', 'maxBytes', 'samples', 'webhook'];
// randomUUID is missing from pages served over plain HTTP.
const owner = `page/${crypto.getRandomValues(new Uint32Array(3)).join('-')}`;

let current = new AbortController();
let submitting: Promise<unknown> = Promise.resolve();
let isSketching = false;
let nextSketch: EditedJob | undefined;

/** Jobs are sent one after another, so that the newest is also the last to arrive. */
function submit(job: EditedJob): Promise<JobRecord> {
  const submitted = submitting.then(() => submitJob({ ...job, owner }));
  submitting = submitted.catch(() => {});
  return submitted;
}

function takeOver(): AbortSignal {
  current.abort();
  current = new AbortController();
  return current.signal;
}

/** Resolves to the job's last record. A stream that a proxy has cut is opened again. */
async function follow(
  record: JobRecord,
  signal: AbortSignal,
  onEvent?: (event: JobEvent) => unknown,
): Promise<JobRecord> {
  while (!hasEnded(record)) {
    for await (const message of jobEvents(record.id, signal)) {
      if (message.event === 'state') record = message.data;
      await onEvent?.(message);
    }
  }
  signal.throwIfAborted();
  return record;
}

async function renderInFull(job: EditedJob, text: string, signal: AbortSignal): Promise<void> {
  showProblems({}, text);
  showStatus('Queued…');
  const submitted = await submit(job);
  void refreshRecentJobs();
  const record = await follow(submitted, signal, async (message) => {
    if (message.event === 'preview') {
      const preview = await fetchPreview(submitted.id).catch(() => undefined);
      if (preview && !signal.aborted) showPicture(preview);
    } else if (!signal.aborted) {
      const { stage, fraction } = message.data.progress;
      showStatus(`${stage[0].toUpperCase()}${stage.slice(1)}…`, fraction);
    }
  });
  await showResult(record, text);
  void refreshRecentJobs();
}

const onPick = reporting((fields: EditedJob) => {
  setFields(fields);
  return renderEdited();
});

/** Renders what the editor holds. Throws if that is not JSON. */
export function renderEdited(): Promise<void> {
  const [job, text] = [withSceneFiles(editedJob()), editedText()];
  nextSketch = undefined;
  void showModel(job, onPick);
  return renderInFull(job, text, takeOver()).catch((error) => showError(error, text));
}

function sketchOf({ size = 1024, width = size, height = size, layers, ...job }: EditedJob): EditedJob {
  const scale = Math.min(1, SKETCH_PIXELS / Math.max(width, height));
  const kept = Object.fromEntries(Object.entries(job).filter(([field]) => !NOT_SKETCHED.includes(field)));
  const sides = { width: Math.ceil(width * scale), height: Math.ceil(height * scale) };
  return { ...kept, ...sides, layers: layers?.slice(0, 1), format: 'png', quality: 'draft' };
}

async function drawSketches(): Promise<void> {
  while (nextSketch) {
    const [job, signal] = [nextSketch, takeOver()];
    nextSketch = undefined;
    const submitted = await submit(job);
    leaveUnlisted(submitted.id);
    const record = await follow(submitted, signal);
    showProblems(record);
    if (record.state !== 'succeeded') continue;
    const blob = await fetchOutput(record.id, record.outputs[0].name);
    if (!signal.aborted) showPicture(blob);
  }
}

/** Draws small, quick pictures during a gesture. Each is left to finish, or a steady drag would show none at all. */
export function sketchEdited(): void {
  nextSketch = sketchOf(withSceneFiles(editedJob()));
  showStatus('Moving…');
  if (isSketching) return;
  isSketching = true;
  void drawSketches()
    .catch(showError)
    .finally(() => (isSketching = false));
}
