// The render process: a job manager that takes commands from its parent and does not outlive it.
import { JobManager } from './job-manager.js';
import type { Command, ProcessOptions } from './messages.js';
import { preloadDrivers } from './preload.js';

// An orderly exit would have to stop the thread, which Dawn does not survive in the middle of a job.
const die = (): void => void process.kill(process.pid, 'SIGKILL');

const options = JSON.parse(process.argv[2]) as ProcessOptions;
const manager = new JobManager(options, (notice) => process.send!(notice, (error: Error | null) => error && die()));
process.title = 'firstlight-render';
process.on('message', (command: Command) => manager.obey(command));
process.on('disconnect', die);
if (!process.connected) die();
void preloadDrivers(options);

// A terminal or an init system signals the whole group, but whether the job finishes is the parent's decision.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
