// A material's code is written for fragments, which have neighbours. A hit has none.

const FRAGMENT_CALL = /\b(?:(textureSample(?:Bias|Grad)?)|(?:dpdx|dpdy|fwidth)(?:Fine|Coarse)?)\(/;

/** The arguments of the call whose bracket opens before `start`, and where its closing bracket is. */
function argumentsFrom(code: string, start: number): { values: string[]; end: number } {
  const values: string[] = [];
  for (let at = start, depth = 0; ; at++) {
    if (depth === 0 && (code[at] === ',' || code[at] === ')')) {
      values.push(code.slice(start, at));
      if (code[at] === ')') return { values, end: at };
      start = at + 1;
    } else depth += Number(code[at] === '(') - Number(code[at] === ')');
  }
}

/** Makes derivatives zero, reads textures through `sampleAtHit`, and has `discard` set `discarded`. */
export function withoutDerivatives(given: string): string {
  let code = given.replaceAll('discard;', 'discarded = true;');
  for (let call; (call = FRAGMENT_CALL.exec(code));) {
    const { values, end } = argumentsFrom(code, call.index + call[0].length);
    const replacement = call[1] ? `sampleAtHit(${values.slice(0, 3).join()})` : `(0.0 * (${values[0]}))`;
    code = code.slice(0, call.index) + replacement + code.slice(end + 1);
  }
  return code;
}
