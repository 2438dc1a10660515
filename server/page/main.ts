// The web page's entry point. The build bundles it, with all that it imports, into one file for the browser.
import { isModelName, preferredModels } from '../../renderer/files/model-names.js';
import { hasToken, storeAsset } from './api.js';
import { curlCommand } from './curl.js';
import { byId, element } from './dom.js';
import { namedFiles, watchDrops, type NamedFile } from './dropped-files.js';
import { editedJob, setFields, setText } from './editor.js';
import { EXAMPLES } from './examples.js';
import { formatJob } from './job-text.js';
import { setWalking, startNavigation } from './navigation.js';
import { refreshRecentJobs } from './recent-jobs.js';
import { renderEdited } from './renders.js';
import { sceneFiles } from './scene-files.js';
import { reporting, showStatus } from './viewer.js';

function openJob(text: string): void {
  setWalking(false);
  setText(text);
}

/** A job file or a model starts a new scene. A panorama lights the present one, and other files are there to be named. */
async function openFiles(pending: NamedFile[] | Promise<NamedFile[]>): Promise<void> {
  const files = await pending;
  const names = files.map(([name]) => name);
  const jobFile = files.find(([name]) => /^[^/]*\.json$/i.test(name));
  const model = preferredModels(names).at(0) ?? names.find(isModelName);
  const panorama = names.find((name) => /\.(hdr|exr)$/i.test(name));
  const stored = new Map<string, string>();
  for (const [name, file] of files.filter((pair) => pair !== jobFile)) {
    showStatus(`Uploading ${name}…`, stored.size / files.length);
    stored.set(name, await storeAsset(file));
  }
  if (model) sceneFiles.clear();
  for (const [name, id] of stored) sceneFiles.set(name, id);
  if (jobFile) openJob(await jobFile[1].text());
  else {
    if (model) openJob(formatJob({ model, width: 1024, height: 1024, ground: true }));
    if (panorama) setFields({ world: { environment: panorama } });
  }
  await renderEdited();
}

async function copyCurl(): Promise<void> {
  const command = curlCommand(editedJob(), [...sceneFiles.keys()], document.baseURI, hasToken());
  const box = Object.assign(byId('curl', 'pre'), { textContent: command, hidden: false });
  getSelection()?.selectAllChildren(box);
  // The clipboard API is missing from pages served over plain HTTP.
  await (navigator.clipboard?.writeText(command) ?? document.execCommand('copy'));
  showStatus('The curl command is on the clipboard.');
}

for (const [name, job] of Object.entries(EXAMPLES)) {
  const onclick = reporting<Event>(() => {
    sceneFiles.clear();
    openJob(formatJob(job));
    return renderEdited();
  });
  byId('examples').append(element('button', { onclick }, name));
}

const chooser = byId('files', 'input');
byId('open').onclick = () => chooser.click();
chooser.onchange = reporting<Event>(() => {
  const files = namedFiles(chooser.files!);
  // Otherwise the same file, once edited, could not be chosen again.
  chooser.value = '';
  return openFiles(files);
});
byId('render').onclick = reporting<Event>(renderEdited);
byId('copy').onclick = reporting<Event>(copyCurl);
byId('job').onkeydown = (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) byId('render').click();
};
watchDrops(reporting(openFiles));
startNavigation();
void refreshRecentJobs();
