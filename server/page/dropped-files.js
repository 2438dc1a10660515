const promised = (call) => new Promise(call);

async function filesOfEntry(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await promised((...ends) => entry.file(...ends))]];
  const [reader, found] = [entry.createReader(), []];
  // A folder is listed a hundred entries at a time.
  for (let more; (more = await promised((...ends) => reader.readEntries(...ends))).length > 0;) {
    for (const child of more.filter(({ name }) => !name.startsWith('.'))) found.push(...(await filesOfEntry(child)));
  }
  return found;
}

export const namedFiles = (files) => [...files].map((file) => [file.name, file]);

/** Calls `onFiles` with a promise of `[path, File]` pairs when files or folders are dropped anywhere on the page. */
export function watchDrops(onFiles) {
  const highlight = (on) => document.body.classList.toggle('dropping', on);
  document.addEventListener('dragleave', () => highlight(false));
  document.addEventListener('dragover', (event) => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    highlight(true);
  });
  document.addEventListener('drop', (event) => {
    const { files, items } = event.dataTransfer;
    if (files.length === 0) return;
    event.preventDefault();
    highlight(false);
    const entries = [...items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    const hasFolder = entries.some((entry) => entry.isDirectory);
    onFiles(hasFolder ? Promise.all(entries.map(filesOfEntry)).then((lists) => lists.flat()) : namedFiles(files));
  });
}
