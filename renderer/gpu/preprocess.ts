// Resolves the conditions in shader code, and remembers where each remaining line was written.
import { readFileSync } from 'node:fs';

export interface SourceLine {
  text: string;
  /** From the renderer's folder. Code that TypeScript generates has none. */
  file?: string;
  /** In that file or generated piece, from 1. */
  number: number;
}

const FILE_MARK = '// file: ';
const RENDERER = new URL('..', import.meta.url).href;

/** Reads a shader file that lies beside a module: `wgsl(import.meta.url, 'light.wgsl')`. A first line names the file. */
export function wgsl(moduleUrl: string, file: string): string {
  const url = new URL(file, moduleUrl);
  return `${FILE_MARK}${url.href.replace(RENDERER, '')}\n${readFileSync(url, 'utf8')}`;
}

export const placeOf = ({ file, number }: SourceLine): string =>
  file ? `renderer/${file}:${number}` : `line ${number} of generated code`;

let declaredFlags: Set<string> | undefined;

/** A feature that a shader lacks cannot declare its flags, so the build lists those of all the renderer's modules. */
function isDeclared(flag: string): boolean {
  declaredFlags ??= new Set(JSON.parse(readFileSync(new URL('../shader-flags.json', RENDERER), 'utf8')) as string[]);
  return declaredFlags.has(flag);
}

function linesOf(piece: string): SourceLine[] {
  let file: string | undefined;
  let number = 0;
  return piece.split('\n').map((text) => {
    if (text.startsWith(FILE_MARK)) [file, number] = [text.slice(FILE_MARK.length), -1];
    return { text, file, number: ++number };
  });
}

/** The lines of a piece that its conditions let through. Conditions are checked even in branches that are not taken. */
export function preprocess(piece: string, flags: ReadonlyMap<string, boolean>): SourceLine[] {
  const open: { line: SourceLine; holds: boolean }[] = [];
  const fail = (line: SourceLine, problem: string): never => {
    throw new Error(`${placeOf(line)}: ${problem}`);
  };
  const isMet = (term: string, line: SourceLine): boolean => {
    const flag = term.replace(/^!/, '');
    if (!flags.has(flag) && !isDeclared(flag)) fail(line, `no feature declares the flag "${flag}".`);
    return (flags.get(flag) ?? false) === (flag === term);
  };

  const kept = linesOf(piece).filter((line) => {
    const text = line.text.trim();
    if (!text.startsWith('#')) return !text.startsWith('//') && open.every(({ holds }) => holds);
    if (text.startsWith('#if ')) {
      const clauses = text.slice('#if '.length).split('||');
      const terms = clauses.map((clause) => clause.split('&&').map((term) => isMet(term.trim(), line)));
      open.push({ line, holds: terms.some((clause) => clause.every(Boolean)) });
    } else if (text === '#else' || text === '#endif') {
      const innermost = open.pop() ?? fail(line, `${text} has no #if.`);
      if (text === '#else') open.push({ line, holds: !innermost.holds });
    } else {
      fail(line, `"${text}" is not #if, #else or #endif.`);
    }
    return false;
  });
  if (open.length > 0) fail(open[0].line, 'this #if has no #endif.');
  return kept;
}
