// An operator's trait that goes wrong on purpose, inside the real render process.
import fs from 'node:fs';
import path from 'node:path';

const pause = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

const hoarded = [];

const MISHAPS = {
  /** Blocks the job thread, deaf to the stop flag, until the folder holds a file "go". */
  block(folder) {
    while (!fs.existsSync(path.join(folder, 'go'))) pause(20);
  },
  /** Takes memory slowly, up to 3 GB, and keeps it. */
  hoard() {
    for (let step = 0; step < 100; step++, pause(20)) hoarded.push(Buffer.alloc(30e6, 1));
  },
  /** Takes 300 MB that later jobs of the process inherit. */
  leak() {
    hoarded.push(Buffer.alloc(300e6, 1));
    pause(400);
  },
  segfault: () => process.kill(process.pid, 'SIGSEGV'),
  throw() {
    throw new TypeError('the trait tripped');
  },
  /** Destroys the device at its next use. */
  loseDevice() {
    const { prototype } = globalThis.GPUDevice;
    const { createCommandEncoder } = prototype;
    prototype.createCommandEncoder = function (...args) {
      this.destroy();
      return createCommandEncoder.apply(this, args);
    };
  },
};

export default {
  props: {
    what: { type: 'string' },
    // Each process that gets this far adds a line to "pids" here.
    folder: { type: 'string' },
    once: { type: 'boolean', default: false },
    from: { type: 'number', default: 0 },
  },
  create: ({ props: { what, folder, once, from } }) => ({
    render({ time }) {
      const pids = path.join(folder, 'pids');
      if (time < from || (once && fs.existsSync(pids))) return;
      fs.appendFileSync(pids, `${process.pid}\n`);
      MISHAPS[what](folder);
    },
  }),
};
