import { hasToken, storeAsset } from './api.js';
import { byId, element } from './dom.js';
import { namedFiles, watchDrops } from './dropped-files.js';
import { EXAMPLES } from './examples.js';
import { curlCommand, formatJob, readJob } from './job-text.js';
import { orbitCamera, watchGestures } from './orbit.js';
import { refreshRecentJobs } from './recent-jobs.js';
import { render, sketch } from './renders.js';
import { showError, showStatus } from './viewer.js';

const editor = byId('job');
/** Asset ids by file name. A file is uploaded once, however often the job changes. */
let assets = {};

function editedJob() {
  if (editor.value.trim() === '') throw new Error('Drop a model, pick an example or write a job.');
  try {
    return readJob(editor.value);
  } catch (error) {
    throw new Error(`The job is not valid JSON: ${error.message}`, { cause: error });
  }
}

const withFiles = (job) => ({ ...job, files: { ...assets, ...job?.files } });
const renderEdited = () => render(withFiles(editedJob()));
const reporting = (action) => async (argument) => {
  try {
    await action(argument);
  } catch (error) {
    showError(error);
  }
};

function openJob(job) {
  editor.value = formatJob(job);
  return renderEdited();
}

/** A job file or a model starts a new scene. A panorama lights the present one, and other files are there to be named. */
async function openFiles(pending) {
  const files = await pending;
  const find = (pattern) => files.find(([name]) => pattern.test(name));
  const [jobFile, model, panorama] = [/^[^/]*\.json$/i, /\.(glb|gltf|zip)$/i, /\.(hdr|exr)$/i].map(find);
  const stored = [];
  for (const [name, file] of files.filter((pair) => pair !== jobFile)) {
    showStatus(`Uploading ${name}…`, stored.length / files.length);
    stored.push([name, await storeAsset(file)]);
  }
  assets = { ...(model ? {} : assets), ...Object.fromEntries(stored) };
  if (jobFile) {
    editor.value = await jobFile[1].text();
    return renderEdited();
  }
  const job = model ? { model: model[0], width: 1024, height: 1024, ground: true } : editedJob();
  return openJob(panorama ? { ...job, world: { environment: panorama[0] } } : job);
}

function orbit(move) {
  const { views, ...job } = editedJob();
  job.camera = orbitCamera(job.camera ?? views?.[0], move);
  editor.value = formatJob(job);
  return sketch(withFiles(job));
}

async function copyCurl() {
  const command = curlCommand(editedJob(), Object.keys(assets), { base: document.baseURI, needsToken: hasToken() });
  Object.assign(byId('curl'), { textContent: command, hidden: false });
  getSelection().selectAllChildren(byId('curl'));
  // The clipboard API is missing from pages served over plain HTTP.
  await (navigator.clipboard?.writeText(command) ?? document.execCommand('copy'));
  showStatus('The curl command is on the clipboard.');
}

for (const [name, job] of Object.entries(EXAMPLES)) {
  const onclick = reporting(() => {
    assets = {};
    return openJob(job);
  });
  byId('examples').append(element('button', { onclick }, name));
}
byId('open').onclick = () => byId('files').click();
byId('files').onchange = reporting(({ target }) => {
  const files = namedFiles(target.files);
  // Otherwise the same file, once edited, could not be chosen again.
  target.value = '';
  return openFiles(files);
});
byId('render').onclick = reporting(renderEdited);
byId('copy').onclick = reporting(copyCurl);
editor.oninput = () => (byId('curl').hidden = true);
editor.onkeydown = (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) byId('render').click();
};
watchDrops(reporting(openFiles));
const oncePictured = (action) => reporting((argument) => byId('picture').hidden || action(argument));
watchGestures(byId('viewport'), oncePictured(orbit), oncePictured(renderEdited));
refreshRecentJobs();
