// Everything for people goes to stderr, so that stdout holds only results.

/** Removes line breaks and escape sequences, since messages quote names from users' files. */
export const oneLine = (text: string): string => text.replace(/\s*\p{Cc}[\p{Cc}\s]*/gu, ' ').trim();

const ERASE_LINE = '\r\x1b[K';
const BAR_CELLS = 24;
let barIsShown = false;

export function clearProgress(): void {
  if (barIsShown) process.stderr.write(ERASE_LINE);
  barIsShown = false;
}

export function say(message: string): void {
  clearProgress();
  process.stderr.write(`${oneLine(message)}\n`);
}

/** Draws a bar in place. Logs and pipes get none. */
export function showProgress(fraction: number, label: string): void {
  if (!process.stderr.isTTY) return;
  const filled = Math.round(BAR_CELLS * Math.min(1, Math.max(0, fraction)));
  const line = `${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${oneLine(label)}`;
  process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  barIsShown = true;
}

/** Two columns, as help prints them. */
export function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`.trimEnd()).join('\n');
}

/** An error as a job record holds it. */
export interface Problem {
  code: string;
  message: string;
  pointer?: string;
}

export function problemOf(error: unknown): Problem {
  const { code, message = String(error), pointer } = error as Partial<Problem>;
  return { code: typeof code === 'string' ? code : 'internal-error', message, pointer };
}

/** The message, with its place in the job unless it names that already. */
export const describeProblem = ({ message, pointer }: Problem): string =>
  pointer && pointer !== '/model' && !message.includes(pointer.slice(0, 200)) ? `${pointer}: ${message}` : message;
