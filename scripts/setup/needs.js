// What Firstlight needs from the system, with its packages for each package manager.
import { spawnSync } from 'node:child_process';
import { findChromium, findProgram, root } from './commands.js';
import { hasPythonModules } from './python.js';

/** Only Dawn knows which drivers it accepts. It is asked in another process, since a bad driver can crash or hang. */
function dawnHasAdapter() {
  /** @type {import('node:child_process').SpawnSyncOptions} */
  const options = { cwd: root, stdio: 'ignore', timeout: 60_000, killSignal: 'SIGKILL' };
  return spawnSync(process.execPath, ['scripts/setup/probe-dawn.js'], options).status === 0;
}

const program = (name, packages) => ({ what: name, isMet: () => Boolean(findProgram(name)), packages });
const everywhere = (name) => ({ apt: name, dnf: name, pacman: name, brew: name });

const vulkan = {
  what: 'a Vulkan driver that Dawn accepts',
  isMet: dawnHasAdapter,
  // Mesa holds the drivers for AMD and Intel GPUs, and lavapipe for machines with none.
  packages: {
    apt: 'libvulkan1 mesa-vulkan-drivers',
    dnf: 'vulkan-loader mesa-vulkan-drivers',
    pacman: 'vulkan-icd-loader vulkan-swrast vulkan-radeon vulkan-intel',
  },
  // Dawn refuses the lavapipe of Debian 12's own Mesa 22.
  backportsOn: 'bookworm',
  hint: 'Dawn needs a GPU with its driver, or a recent Mesa (25 works). "node dist/server/cli/main.js doctor" says more.',
};

const redis = {
  what: 'redis-server',
  isMet: () => Boolean(process.env.FIRSTLIGHT_REDIS || findProgram('redis-server')),
  packages: { ...everywhere('redis'), apt: 'redis-server' },
};

const ffmpeg = program('ffmpeg', everywhere('ffmpeg'));

const chromium = {
  what: 'Chromium',
  isMet: () => Boolean(findChromium()),
  packages: { ...everywhere('chromium'), apt: 'chromium' },
  // Ubuntu has no package of this name: its own installs a snap.
  aptOnUbuntu: 'chromium-browser',
  hint: 'Set CHROMIUM to the path of Chromium or Chrome.',
};

/** Readers of data sets. Not every system packages them, so without apt their tests are skipped. */
const datasetReaders = {
  what: 'OpenCV for Python, pip and COLMAP',
  isMet: () => !findProgram('apt-get') || (Boolean(findProgram('colmap')) && hasPythonModules('cv2', 'pip')),
  packages: { apt: 'python3-opencv python3-pip colmap' },
};

const forTests = [
  datasetReaders,
  chromium,
  program('curl', everywhere('curl')),
  program('oiiotool', { ...everywhere('openimageio'), apt: 'openimageio-tools', dnf: 'OpenImageIO-utils' }),
];

const forBench = [
  chromium,
  program('blender', { ...everywhere('blender'), apt: 'blender python3-numpy' }),
  {
    what: "OpenImageIO for the system's Python",
    isMet: () => spawnSync('/usr/bin/python3', ['-c', 'import OpenImageIO, numpy']).status === 0,
    packages: {
      apt: 'python3-openimageio python3-numpy',
      dnf: 'python3-openimageio python3-numpy',
      pacman: 'openimageio python-numpy',
    },
  },
  program('f3d', everywhere('f3d')),
  program('xvfb-run', { apt: 'xvfb xauth', dnf: 'xorg-x11-server-Xvfb', pacman: 'xorg-server-xvfb' }),
];

/** @returns {{ what: string, isMet(): boolean, packages: Record<string, string | undefined>, hint?: string }[]} */
export const systemNeeds = ({ tests, bench }) => [
  ...new Set([vulkan, redis, ffmpeg, ...(tests ? forTests : []), ...(bench ? forBench : [])]),
];
