import type { ProcessOptions } from './messages.js';
import { RenderProcess } from './render-process.js';

/** Keeps one render process, and replaces it when it has crashed, lost its device or been killed. */
export class Supervisor {
  private current: RenderProcess;
  private closed = false;

  constructor(readonly options: ProcessOptions) {
    this.current = new RenderProcess(options);
  }

  /** A process that takes tasks, though its device may still be starting. */
  get process(): RenderProcess {
    if (this.current.failure && !this.closed) this.current = new RenderProcess(this.options);
    return this.current;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.current.keepParentAlive(true);
    this.current.kill();
    await this.current.exited;
  }
}
