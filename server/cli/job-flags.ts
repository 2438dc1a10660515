// Every scalar field of a job is a flag: --width 512, --camera.azimuth 30.
import path from 'node:path';
import { conform } from '../../renderer/document/conform.js';
import { describeSchema } from '../../renderer/document/describe-schema.js';
import { renameFiles } from '../../renderer/document/file-fields.js';
import { DEFAULT_LIMITS } from '../../renderer/document/limits.js';
import {
  applyScalarFields,
  scalarFields,
  schemasOfField,
  valueFromText,
} from '../../renderer/document/scalar-fields.js';
import { alternativesOf, pointerTo } from '../../renderer/document/schema-node.js';
import { didYouMean } from '../../renderer/document/suggest.js';
import { JobError } from '../../renderer/problems.js';
import { parseArguments, type Arguments } from './arguments.js';
import { UsageError, type Option } from './command.js';
import { columns } from './terminal.js';

/** An `asset:` id or a URL, not a path. */
export const isRemote = (name: string): boolean => /^(asset:|https?:\/\/)/i.test(name);

export function parseJobArguments(words: string[], options: readonly Option[]): Arguments {
  const parsed = parseArguments(words, options, (name) => {
    try {
      const alternatives = schemasOfField(name.split('.')).flatMap(alternativesOf);
      return { isSwitch: alternatives.every(({ type }) => type === 'boolean' || type === 'object') };
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      const flags = [...options, ...scalarFields].map((known) => `--${known.name}`);
      const nested = flags.find((flag) => flag.endsWith(`.${name}`));
      throw new UsageError(`Unknown option ${JSON.stringify(`--${name}`)}.${didYouMean(nested ?? `--${name}`, flags)}`);
    }
  });
  checkFlags(parsed.fields);
  return parsed;
}

/** A copy of `document` with the flags' fields set. A file in a flag is relative to the shell's folder, not the job's. */
export function applyFlags(document: unknown, flags: Record<string, string>): Record<string, unknown> {
  const flagged = new Set(Object.keys(flags).map((name) => pointerTo(name.split('.'))));
  return renameFiles(applyScalarFields(document, flags), ({ pointer, name }) =>
    flagged.has(pointer) && !isRemote(name) ? path.resolve(name) : name,
  );
}

/** Throws `UsageError` for a value that its field cannot have in any job. */
function checkFlags(flags: Record<string, string>): void {
  for (const [name, text] of Object.entries(flags)) {
    const anyOf = schemasOfField(name.split('.'));
    try {
      conform(anyOf.length === 1 ? anyOf[0] : { anyOf }, valueFromText(anyOf, text), DEFAULT_LIMITS);
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      throw new UsageError(error.message.replace(/^[^:]*/, () => `--${name}`));
    }
  }
}

export const describeJobFlags = (): string =>
  columns(
    scalarFields.map(({ name, schema }) => {
      const fallback = schema.default === undefined || String(schema.default) === '' ? '' : ` (${schema.default})`;
      return [`--${name}`, `${describeSchema(schema)}${fallback}. ${schema.description ?? ''}`];
    }),
  );
