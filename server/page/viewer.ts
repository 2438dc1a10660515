// The picture, with its progress bar, status line and downloads.
import type { JobRecord } from '../../jobs/records/record-types.js';
import type { CameraRecord } from '../../renderer/scene/camera.js';
import { fetchOutput } from './api.js';
import { byId, element } from './dom.js';
import { showProblems } from './editor.js';

type Output = JobRecord['outputs'][number];

const picture = byId('picture', 'img');
const video = byId('video', 'video');
const placeholder = byId('placeholder', 'p');
const outputs = byId('outputs', 'select');
const download = byId('download', 'button');
let shownJob: JobRecord | undefined;
let shownUrl = '';

export const isVideo = (type: string): boolean => type.startsWith('video/');
export const isViewable = ({ contentType }: Output): boolean =>
  isVideo(contentType) || /^image\/(png|jpeg|webp)$/.test(contentType);

const chosenOutput = (): Output | undefined => shownJob?.outputs[outputs.selectedIndex];

export function shownCamera(): { camera: CameraRecord; height: number } | undefined {
  const output = chosenOutput();
  return output?.camera && { camera: output.camera, height: output.height };
}

function showOnly(shown: HTMLElement): void {
  for (const one of [picture, video, placeholder]) one.hidden = one !== shown;
  byId('modes').hidden = shown !== picture;
  if (shown !== video) video.pause();
}

export function showPicture(blob: Blob): void {
  const player = isVideo(blob.type) ? video : picture;
  URL.revokeObjectURL(shownUrl);
  player.src = shownUrl = URL.createObjectURL(blob);
  showOnly(player);
}

export function showStatus(text: string, fraction = 0): void {
  byId('status', 'p').textContent = text;
  byId('progress', 'progress').value = fraction;
}

/** @param text The text of the job that the error is about. */
export function showError(error: unknown, text?: string): void {
  const { name, code = '', message, pointer } = error as Error & { code?: string; pointer?: string };
  if (name === 'AbortError') return;
  showProblems({ error: { code, message, pointer } }, text);
  showStatus('Nothing was rendered.');
}

/** Wraps a handler so that its errors are shown on the page. */
export const reporting =
  <T = void>(action: (argument: T) => unknown) =>
  async (argument: T): Promise<void> => {
    try {
      await action(argument);
    } catch (error) {
      showError(error);
    }
  };

async function showOutput(): Promise<void> {
  const output = chosenOutput()!;
  const blob = isViewable(output) ? await fetchOutput(shownJob!.id, output.name) : undefined;
  if (output !== chosenOutput()) return;
  if (blob) return showPicture(blob);
  placeholder.replaceChildren(
    element('strong', {}, output.name),
    'Browsers do not show this kind of file. Download it.',
  );
  showOnly(placeholder);
}

/** Shows a job that has ended. `text` is what the editor held when it was sent. */
export async function showResult(record: JobRecord, text?: string): Promise<void> {
  showProblems(record, text);
  if (record.state !== 'succeeded')
    return showStatus(`The job ${record.state === 'failed' ? 'failed' : `was ${record.state}`}.`);
  shownJob = record;
  outputs.replaceChildren(...record.outputs.map(({ name }) => element('option', { value: name }, name)));
  outputs.hidden = record.outputs.length < 2;
  download.disabled = false;
  await showOutput();
  const [{ width, height }] = record.outputs;
  const seconds = (Date.parse(record.finishedAt!) - Date.parse(record.startedAt!)) / 1000;
  showStatus(`${width} × ${height} in ${seconds.toFixed(2)} s.`);
}

async function saveOutput(): Promise<void> {
  const { name } = chosenOutput()!;
  const href = URL.createObjectURL(await fetchOutput(shownJob!.id, name));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

outputs.onchange = reporting<Event>(showOutput);
download.onclick = reporting<Event>(saveOutput);
