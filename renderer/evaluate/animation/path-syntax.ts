const SEGMENT = /(?:^|\.)([^.[\]]+)|\[(?:"([^"]*)"|'([^']*)'|(\d+))\]/y;

/** The names in `objects["Cube.001"].position.y`, or undefined if the text is no path. */
export function splitPath(text: string): string[] | undefined {
  const segments = [];
  for (SEGMENT.lastIndex = 0; SEGMENT.lastIndex < text.length;) {
    const match = SEGMENT.exec(text);
    if (!match) return undefined;
    segments.push(match[1] ?? match[2] ?? match[3] ?? match[4]);
  }
  return segments;
}

export const joinPath = (segments: readonly string[]): string =>
  segments.map((name, i) => (/[.[\]]/.test(name) ? `["${name}"]` : i === 0 ? name : `.${name}`)).join('');
