import { JobError } from '../problems.js';

/** An expression as the job has it. */
export interface Source {
  text: string;
  /** JSON pointer to its field. */
  pointer: string;
}

export const EXPRESSION_LIMITS = {
  /** Of one expression. */
  characters: 32_768,
  /** Of all materials and volumes together. This bounds the time to check a job. */
  jobCharacters: 1_000_000,
  /** Of brackets, calls and conditions within one expression. A run such as `a + b + c` is one level. */
  depth: 64,
  /** Of one material, volume or driver, weighted by how much code each becomes. This bounds the time to compile. */
  operations: 8192,
};

/** A mistake found by code that does not know which field it is reading. `within` gives it its place. */
export class Fault extends Error {
  /** @param at Offset into the expression's text. */
  constructor(
    message: string,
    public at?: number,
    readonly code: 'invalid-expression' | 'limit-exceeded' = 'invalid-expression',
  ) {
    super(message);
  }
}

const EXCERPT_REACH = 30;

/** Text of the job, short enough for a message. */
export const quote = (text: string): string => JSON.stringify(text.length > 64 ? `${text.slice(0, 64)}…` : text);

export function faultIn({ text, pointer }: Source, { message, at = 0, code }: Fault): JobError {
  const lines = text.slice(0, at).split('\n');
  const column = `column ${lines[lines.length - 1].length + 1}`;
  const place = text.includes('\n') ? `line ${lines.length}, ${column}` : column;
  const [from, to] = [Math.max(0, at - EXCERPT_REACH), at + EXCERPT_REACH];
  const excerpt = `${from > 0 ? '…' : ''}${text.slice(from, to)}${to < text.length ? '…' : ''}`;
  return new JobError(code, `${pointer}, ${place} of ${JSON.stringify(excerpt)}: ${message}`, pointer);
}

/** Runs `work`, and turns a `Fault` into a `JobError` that names the field and the column. */
export function within<T>(source: Source, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Fault ? faultIn(source, error) : error;
  }
}
