import fs from 'node:fs';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/**
 * Gives each contender its turn, round after round, so that a change in the machine's load falls on all alike.
 * A contender answers with its milliseconds. With `warmUp`, a first round is not counted. Returns their medians.
 */
export async function alternate(repeats, contenders, { warmUp = true } = {}) {
  const times = contenders.map(() => []);
  for (let round = warmUp ? 0 : 1; round <= repeats; round++) {
    for (const [i, contender] of contenders.entries()) times[i].push(await contender());
  }
  return times.map((all) => median(all.slice(-repeats)));
}

export const ms = (value) => `${value.toFixed(value < 100 ? 1 : 0)} ms`;
export const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(1)} s`;
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
export const times = (ratio) => `${ratio.toFixed(2)}×`;

/** Empty for a process or thread that has just ended. */
function readProc(pid, file) {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

export function processTree(pid) {
  if (!fs.existsSync(`/proc/${pid}/task`)) return [];
  const children = fs
    .readdirSync(`/proc/${pid}/task`)
    .flatMap((task) => readProc(pid, `task/${task}/children`).split(' '));
  return [pid, ...children.filter(Boolean).flatMap(processTree)];
}

/** Holds a process and its descendants still during `work`, so that they neither gain from its time nor take any. */
export async function whileStopped(pid, work) {
  const members = processTree(pid);
  const signal = (name) =>
    members.filter((each) => readProc(each, 'stat')).forEach((each) => process.kill(Number(each), name));
  signal('SIGSTOP');
  try {
    return await work();
  } finally {
    signal('SIGCONT');
  }
}

const sumOverTree = (pid, measure) => processTree(pid).reduce((sum, member) => sum + measure(member), 0);

/** The peak resident bytes of a process and of each of its descendants, added up. Linux only. */
export const peakBytes = (pid) =>
  sumOverTree(pid, (member) => 1024 * (readProc(member, 'status').match(/VmHWM:\s*(\d+)/)?.[1] ?? 0));

export const residentBytes = (pid) =>
  sumOverTree(pid, (member) => 1024 * (readProc(member, 'status').match(/VmRSS:\s*(\d+)/)?.[1] ?? 0));

/** Processor time of a process and its descendants. Linux only; it counts in ticks of 10 ms. */
export const cpuMilliseconds = (pid) =>
  sumOverTree(pid, (member) => {
    const [user = 0, system = 0] = readProc(member, 'stat').split(') ').at(-1).split(' ').slice(11, 13);
    return 10 * (Number(user) + Number(system));
  });
