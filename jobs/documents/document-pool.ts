// Child processes for documents that would stall the event loop. Threads would not do: `JSON.parse` cannot be
// interrupted, so a thread that reaches its heap limit inside it aborts the whole process.
import { spawn, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { JobError } from '../../renderer/problems.js';
import type { PackedError } from '../render/messages.js';
import { ServiceError } from '../service/service-error.js';
import { explainFullDisk } from '../storage/disk-errors.js';
import type { DocumentTask, TaskName, TaskResult } from './tasks.js';

export type TaskAnswer = { result: unknown } | { error: PackedError };

const MIB = 1024 ** 2;
/** Documents up to this size share warm processes. A larger one gets a process whose memory is given back after it. */
const LARGEST_ORDINARY_BYTES = 4 * MIB;
const ORDINARY_AT_ONCE = 3;
/** The densest sound job, with vectors such as `[1,2,3]`, takes twelve times its text. */
const HEAP_PER_BYTE = 14;
const BASE_HEAP_MIB = 256;
const IDLE_MS = 30_000;
/** Far more than any sound document needs, even on a busy machine. */
const BASE_SECONDS = 300;
const SECONDS_PER_MIB = 2;

/** Running out of heap is an ordinary end for these processes, and must not leave a core file of that size. */
const WITHOUT_CORE_DUMP = process.platform === 'win32' ? [] : ['/bin/sh', '-c', 'ulimit -c 0; exec "$@"', 'sh'];

/** Lets a number of calls run at once, and the others wait in order. */
function turns(count: number): <T>(work: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = count;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

const heapMibFor = (bytes: number): number =>
  Math.ceil(BASE_HEAP_MIB + (HEAP_PER_BYTE * Math.max(bytes, LARGEST_ORDINARY_BYTES)) / MIB);

export class DocumentPool {
  private readonly ordinaryTurn = turns(ORDINARY_AT_ONCE);
  private readonly largeTurn = turns(1);
  private readonly children = new Set<ChildProcess>();
  /** Each with the timer that ends it. */
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();
  private closed = false;

  /** @param bytes The size of the task's input, which sets its limits on memory and time. */
  run<N extends TaskName>(task: DocumentTask<N>, bytes: number): Promise<TaskResult<N>> {
    const isOrdinary = bytes <= LARGEST_ORDINARY_BYTES;
    return (isOrdinary ? this.ordinaryTurn : this.largeTurn)(async () => {
      const child = (isOrdinary ? this.takeIdle() : undefined) ?? this.start(bytes);
      const answer = await this.ask(child, task, bytes);
      const end = (): void => this.end(child);
      if (isOrdinary) this.idle.set(child, setTimeout(end, IDLE_MS).unref());
      else end();
      if ('result' in answer) return answer.result as TaskResult<N>;
      const { name, code, message, pointer, stack } = answer.error;
      if (name === 'JobError') throw new JobError(code!, message, pointer);
      return explainFullDisk(Object.assign(new Error(message), { code, stack }));
    });
  }

  close(): void {
    this.closed = true;
    for (const child of this.children) this.end(child);
  }

  private takeIdle(): ChildProcess | undefined {
    const [child] = this.idle.keys();
    clearTimeout(this.idle.get(child));
    this.idle.delete(child);
    return child;
  }

  private start(bytes: number): ChildProcess {
    if (this.closed) throw new ServiceError('shutting-down', 'The server is stopping. Try again.');
    const main = fileURLToPath(new URL('./document-process.js', import.meta.url));
    const [program, ...args] = [
      ...WITHOUT_CORE_DUMP,
      process.execPath,
      `--max-old-space-size=${heapMibFor(bytes)}`,
      main,
    ];
    const child = spawn(program, args, {
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.children.add(child);
    return child.on('error', () => this.end(child)).on('exit', () => this.end(child));
  }

  private end(child: ChildProcess): void {
    clearTimeout(this.idle.get(child));
    this.idle.delete(child);
    if (this.children.delete(child)) child.kill('SIGKILL');
  }

  private ask(child: ChildProcess, task: DocumentTask, bytes: number): Promise<TaskAnswer> {
    const seconds = Math.ceil(BASE_SECONDS + (SECONDS_PER_MIB * bytes) / MIB);
    let timer: NodeJS.Timeout;
    return new Promise<TaskAnswer>((resolve, reject) => {
      timer = setTimeout(() => {
        reject(new JobError('limit-exceeded', `Checking the document takes more than ${seconds} s. Split the job.`));
        this.end(child);
      }, 1000 * seconds);
      const onExit = (_code: number | null, signal: string | null): void => {
        // V8 ends a process that has run out of heap with one of these two.
        if (signal === 'SIGABRT' || signal === 'SIGTRAP') {
          const fault = `The document holds too many values: reading it takes more than ${heapMibFor(bytes)} MiB.`;
          reject(new JobError('limit-exceeded', `${fault} Split the job, or put its bulk in files.`));
        } else if (this.closed) reject(new ServiceError('shutting-down', 'The server is stopping. Try again.'));
        else reject(new Error(`The process that reads documents ended (${signal ?? 'by itself'}).`));
      };
      child.once('exit', onExit).once('error', reject);
      child.once('message', (answer: TaskAnswer) => {
        child.off('exit', onExit).off('error', reject);
        resolve(answer);
      });
      child.send(task);
    }).finally(() => clearTimeout(timer));
  }
}
