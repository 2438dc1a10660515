import { spawnSync } from 'node:child_process';
import t from 'tap';
import { root } from '../../scripts/setup/commands.js';
import { scratchFolder } from '../support/scratch.js';

const setUp = (env) =>
  spawnSync(process.execPath, ['scripts/setup.js'], {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, FIRSTLIGHT_REDIS: '', ...env },
  });

t.test('with everything in place, set-up does nothing and says nothing', async (t) => {
  t.has(setUp(), { status: 0, stdout: '', stderr: '' });
});

t.test('with no apt, it prints the commands to type', { skip: process.platform !== 'linux' }, async (t) => {
  const { status, stdout, stderr } = setUp({ PATH: scratchFolder(t, { dnf: '' }), VK_DRIVER_FILES: '/nowhere.json' });
  t.equal(status, 1);
  t.match(stdout, /Missing: a Vulkan driver that Dawn accepts, redis-server/);
  t.match(stderr, /\n {2}sudo dnf install vulkan-loader mesa-vulkan-drivers redis ffmpeg\n/);
  t.notMatch(stderr, /pacman|brew/);
});
