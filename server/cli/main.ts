#!/usr/bin/env node
// Exit codes: 0 done, 1 failed, 2 wrong usage. Each command is imported only when it runs, to start quickly.
import { readFileSync } from 'node:fs';
import { UsageError, type Command } from './command.js';
import { columns, describeProblem, problemOf, say } from './terminal.js';

const COMMANDS: Record<string, { summary: string; load(): Promise<Command> }> = {
  render: {
    summary: 'Render a model or a job file here, with no queue.',
    load: async () => (await import('./render.js')).render,
  },
  inspect: {
    summary: "List a model's size, nodes, materials, variants, clips, cameras and lights.",
    load: async () => (await import('./inspect.js')).inspect,
  },
  serve: {
    summary: 'Run the HTTP API, the web page and a worker.',
    load: async () => (await import('./serve.js')).serve,
  },
  worker: {
    summary: 'Run workers only, for more machines.',
    load: async () => (await import('./serve.js')).worker,
  },
  batch: {
    summary: 'Render many jobs through the queue. Run again, it skips what is done.',
    load: async () => (await import('./batch/batch.js')).batch,
  },
  doctor: {
    summary: 'Check Dawn, the adapter, the driver and Redis, and make a test render.',
    load: async () => (await import('./doctor.js')).doctor,
  },
};

const OVERVIEW = `Usage: firstlight COMMAND [options]

${columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}

  firstlight render chair.glb -o chair.png --width 800

"firstlight COMMAND --help" lists a command's options, and "firstlight --version" prints the version.`;

const isHelp = (word: string): boolean => word === '--help' || word === '-h';

async function helpFor(name: string): Promise<string> {
  const { usage, options, takesJobFlags } = await COMMANDS[name].load();
  const rows = options.map(({ name, short, value, description }): [string, string] => [
    `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`,
    description,
  ]);
  const parts = [`Usage: firstlight ${name} ${usage}`, COMMANDS[name].summary, `Options:\n${columns(rows)}`];
  if (takesJobFlags) parts.push(`Fields of the job:\n${(await import('./job-flags.js')).describeJobFlags()}`);
  return parts.join('\n\n');
}

function version(): string {
  return (JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as { version: string })
    .version;
}

async function dispatch([name, ...words]: string[]): Promise<number> {
  if (name === undefined) {
    console.error(OVERVIEW);
    return 2;
  }
  if (name === 'help' || isHelp(name)) {
    if (words.length > 0) return dispatch([words[0], '--help']);
    console.log(OVERVIEW);
  } else if (name === '--version' || name === '-v') console.log(version());
  else if (!Object.hasOwn(COMMANDS, name)) {
    const { didYouMean } = await import('../../renderer/document/suggest.js');
    const names = Object.keys(COMMANDS);
    throw new UsageError(
      `Unknown command ${JSON.stringify(name)}.${didYouMean(name, names) || ` The commands are ${names.join(', ')}.`}`,
    );
  } else if (words.some(isHelp)) console.log(await helpFor(name));
  else return (await (await COMMANDS[name].load()).run(words)) ? 0 : 1;
  return 0;
}

function report(error: Error): number {
  say(`firstlight: ${describeProblem(problemOf(error))}`);
  if (process.env.FIRSTLIGHT_DEBUG) console.error(error);
  return error.name === 'UsageError' || error.name === 'SettingsError' ? 2 : 1;
}

// A reader that leaves early, as `head` does, is no reason to crash.
const streams = [process.stdout, process.stderr].map((stream) => stream.on('error', () => {}));
const code = await dispatch(process.argv.slice(2)).catch(report);
await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write('', flushed))));
process.exit(code);
