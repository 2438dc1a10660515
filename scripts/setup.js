// Gets a checkout ready: dependencies, the build, a Vulkan driver that Dawn accepts, and Redis.
// It uses only Node's own modules, since it runs before anything is installed.
//   --tests  also what the tests need    --bench  also the benchmark's peers    --yes  use sudo without asking
import { parseArgs } from 'node:util';
import { installSystemPackages } from './setup/apt.js';
import { run } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { systemNeeds } from './setup/needs.js';
import { installCocoTools } from './setup/python.js';

async function setUp() {
  const flag = /** @type {const} */ ({ type: 'boolean', default: false });
  const { values: options } = parseArgs({ options: { tests: flag, bench: flag, yes: flag } });
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 9))
    throw new Error(`Node 20.9 or later is needed, not ${process.version}.`);

  installDependencies();
  run(process.execPath, ['scripts/build.js']);

  await meetSystemNeeds(options);
  if (options.tests) installCocoTools();
}

async function meetSystemNeeds(options) {
  const missing = systemNeeds(options).filter((need) => !need.isMet());
  if (missing.length === 0) return;
  await installSystemPackages(missing, options);
  const unmet = missing.filter((need) => !need.isMet());
  if (unmet.length > 0)
    throw new Error(unmet.map((need) => `Still missing: ${need.what}. ${need.hint ?? ''}`).join('\n'));
  console.log('Set-up is complete.');
}

await setUp().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
