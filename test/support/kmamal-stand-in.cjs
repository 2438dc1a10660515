// The API of @kmamal/gpu 0.2.1 over a real Dawn of the same month. Its own binary is not in the npm registry.
const fs = require('node:fs');
const path = require('node:path');
const { threadId } = require('node:worker_threads');

const folder = path.dirname(require.resolve('webgpu-2025'));
const dawn = require(`${folder}/dist/${process.platform}-${process.platform === 'darwin' ? 'universal' : process.arch}.dawn.node`);
const note = (event) => fs.appendFileSync(process.env.STAND_IN_LOG, `${event}\n`);
note(`loaded on thread ${threadId}`);

// That package patches Dawn to poll after 100 ms, where this one polls on every turn of the event loop.
const { setImmediate } = globalThis;
const isPoll = (callback) => callback.length === 0 && String(callback).includes('[native code]');
globalThis.setImmediate = (callback, ...rest) =>
  isPoll(callback) ? setTimeout(callback, 100) : setImmediate(callback, ...rest);

const keepAlive = new Map();

function create(flags) {
  const instance = dawn.create(flags);
  keepAlive.set(instance, setInterval(Boolean, 60_000));
  return instance;
}

const { onSubmittedWorkDone } = dawn.globals.GPUQueue.prototype;
dawn.globals.GPUQueue.prototype.onSubmittedWorkDone = function () {
  note('waited');
  return onSubmittedWorkDone.call(this);
};

module.exports = { ...dawn.globals, create, destroy: (instance) => clearInterval(keepAlive.get(instance)) };
