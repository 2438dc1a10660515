export type NamedFile = [path: string, file: File];

async function filesOfEntry(entry: FileSystemEntry): Promise<NamedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends));
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: NamedFile[] = [];
  // A folder is listed a hundred entries at a time.
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends));
    if (more.length === 0) return found;
    for (const child of more.filter(({ name }) => !name.startsWith('.'))) found.push(...(await filesOfEntry(child)));
  }
}

export const namedFiles = (files: FileList): NamedFile[] => [...files].map((file) => [file.name, file]);

async function filesOfDrop({ files, items }: DataTransfer): Promise<NamedFile[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return namedFiles(files);
  return (await Promise.all(entries.map(filesOfEntry))).flat();
}

/** Calls `onFiles` when files or folders are dropped anywhere on the page. */
export function watchDrops(onFiles: (files: Promise<NamedFile[]>) => void): void {
  const highlight = (on: boolean): boolean => document.body.classList.toggle('dropping', on);
  document.addEventListener('dragleave', () => highlight(false));
  document.addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    highlight(true);
  });
  document.addEventListener('drop', (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    highlight(false);
    onFiles(filesOfDrop(event.dataTransfer));
  });
}
