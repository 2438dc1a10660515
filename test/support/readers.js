// OpenCV, pycocotools and COLMAP, as readers that share no code with ours.
import { execFileSync } from 'node:child_process';
import { findProgram } from '../../scripts/setup/commands.js';
import { hasPythonModules, PYTHON, pythonEnvironment } from '../../scripts/setup/python.js';

const missing = (what) => `${what} is not installed. "npm run setup -- --tests" installs it.`;

/** Options for tests that need them. */
export const needsOpenCv = { skip: !hasPythonModules('cv2') && missing('OpenCV') };
export const needsCocoTools = {
  skip: needsOpenCv.skip || (!hasPythonModules('pycocotools') && missing('pycocotools')),
};
export const needsColmap = { skip: !findProgram('colmap') && missing('COLMAP') };

const PRELUDE = `import cv2, json, numpy as np
read = lambda name: cv2.imread(name, cv2.IMREAD_UNCHANGED)
load = lambda name: json.load(open(name))
`;

/** Runs a script in a folder, and returns what it left in `result`. */
export function python(cwd, script) {
  const code = `${PRELUDE}${script}\nprint(json.dumps(result, default=lambda value: value.tolist()))`;
  const printed = execFileSync(PYTHON, ['-c', code], { cwd, env: pythonEnvironment, encoding: 'utf8' });
  return JSON.parse(printed.trim().split('\n').at(-1));
}

export const colmap = (cwd, ...args) =>
  execFileSync('colmap', args, {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
    env: { ...process.env, QT_QPA_PLATFORM: 'offscreen' },
  });
