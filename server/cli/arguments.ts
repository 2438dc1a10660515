import { didYouMean } from '../../renderer/document/suggest.js';
import { UsageError, type Option } from './command.js';

export interface Arguments {
  positionals: string[];
  /** By name. A switch holds "true" or "false". */
  options: Record<string, string>;
  /** Flags that set fields of the job, by dotted name. */
  fields: Record<string, string>;
}

/** Says whether a job field may stand without a value. Throws `UsageError` if there is no such field. */
export type FieldLookup = (name: string) => { isSwitch: boolean };

// A word such as "-30" or "-1,0,2" is a value, and not a flag.
const isFlag = (word: string): boolean => /^-[-a-zA-Z]/.test(word);

function unknownOption(flag: string, known: readonly Option[]): UsageError {
  const hint = didYouMean(
    flag,
    known.map(({ name }) => `--${name}`),
  );
  return new UsageError(`Unknown option ${JSON.stringify(flag)}.${hint}`);
}

/** Node's own parser needs every name in advance and refuses negative numbers, so it cannot take a job's fields. */
export function parseArguments(words: string[], known: readonly Option[], lookUpField?: FieldLookup): Arguments {
  const parsed: Arguments = { positionals: [], options: {}, fields: {} };
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') parsed.positionals.push(...rest.splice(0));
    else if (!isFlag(word)) parsed.positionals.push(word);
    else {
      const [, flag, attached] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
      const option = known.find(({ name, short }) => flag === `--${name}` || (short && flag === `-${short}`));
      if (!option && !(lookUpField && flag.startsWith('--'))) throw unknownOption(flag, known);
      const name = option?.name ?? flag.slice(2);
      const isSwitch = option ? option.value === undefined : lookUpField!(name).isSwitch;
      const hasNext = isSwitch ? /^(true|false)$/i.test(rest[0]) : rest.length > 0 && !isFlag(rest[0]);
      const value = attached ?? (hasNext ? rest.shift() : isSwitch ? 'true' : undefined);
      if (value === undefined) throw new UsageError(`${flag} needs a value.`);
      (option ? parsed.options : parsed.fields)[name] = isSwitch ? value.toLowerCase() : value;
    }
  }
  return parsed;
}

/** For a command that takes nothing but options. */
export function parseOptions(words: string[], known: readonly Option[]): Record<string, string> {
  const { positionals, options } = parseArguments(words, known);
  if (positionals.length > 0) throw new UsageError(`Unexpected argument ${JSON.stringify(positionals[0])}.`);
  return options;
}
