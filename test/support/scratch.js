import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** A folder that lasts as long as the test, holding `files` by path. Plain objects are written as JSON. */
export function scratchFolder(t, files = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'firstlight-test-'));
  t.teardown(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content.constructor === Object ? JSON.stringify(content) : content);
  }
  return folder;
}

/** The files under a folder, as sorted relative paths, without hidden ones. */
export const filesUnder = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => !path.basename(name).startsWith('.') && fs.statSync(path.join(folder, name)).isFile())
    .sort();
