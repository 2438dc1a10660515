/** npm passes on the Ctrl-C that the terminal has already sent, so one press can arrive twice. */
const SAME_PRESS_MS = 1000;

export class Interrupted extends Error {}

/** Aborts at the first SIGINT, SIGTERM or SIGHUP, so that the command can clean up. A later Ctrl-C ends it all. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt: number | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      firstAt ??= Date.now();
      if (signal === 'SIGINT' && Date.now() - firstAt > SAME_PRESS_MS) process.exit(1);
      controller.abort(new Interrupted(`Stopped by ${signal}.`));
    });
  }
  return controller.signal;
}
