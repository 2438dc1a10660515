// What a batch has finished, kept beside its results: one JSON line for each job, added after its files are in place.
import fs from 'node:fs';
import path from 'node:path';
import { makeFolder } from '../destination.js';

const VERSION = 1;

interface Entry {
  version: typeof VERSION;
  name: string;
  /** A hash of the job and of the content of its files. */
  fingerprint: string;
  /** The paths are relative to the batch's folder. */
  outputs: { path: string }[];
}

function entryOf(line: string): Entry[] {
  try {
    const entry = JSON.parse(line) as Entry;
    return entry.version === VERSION ? [entry] : [];
  } catch {
    // A crash cut this line short, so its job is done again.
    return [];
  }
}

export class Journal {
  private readonly file: string;
  private readonly entries: Map<string, Entry>;

  constructor(private readonly folder: string) {
    makeFolder(folder);
    this.file = path.join(folder, '.firstlight-batch.jsonl');
    const text = fs.readFileSync(this.file, { encoding: 'utf8', flag: 'a+' });
    if (text !== '' && !text.endsWith('\n')) fs.appendFileSync(this.file, '\n');
    const entries = text.split('\n').flatMap(entryOf);
    this.entries = new Map(entries.map((entry) => [entry.name, entry]));
  }

  /** The outputs of this very job, if it was finished before and they are all still there. */
  finished(name: string, fingerprint: string): Entry['outputs'] | undefined {
    const entry = this.entries.get(name);
    if (entry?.fingerprint !== fingerprint) return undefined;
    const outputs = entry.outputs.map((output) => ({ ...output, path: path.join(this.folder, output.path) }));
    return outputs.every((output) => fs.existsSync(output.path)) ? outputs : undefined;
  }

  /** Call before a job's files are replaced, so that they are never taken for those of its earlier version. */
  forget(name: string): void {
    if (this.entries.has(name)) this.add(name, '', []);
  }

  add(name: string, fingerprint: string, saved: Entry['outputs']): void {
    const outputs = saved.map((output) => ({ ...output, path: path.relative(this.folder, output.path) }));
    const entry: Entry = { version: VERSION, name, fingerprint, outputs };
    fs.appendFileSync(this.file, `${JSON.stringify(entry)}\n`);
  }
}
