// A text layer. three's parser goes line by line, and passes over variants, overrides and most arcs. This gives it
// its lines, and keeps the rest in the form that a binary layer has.
import { JobError } from '../../../problems.js';
import type { UsdaParser, UsdaTree, UsdAttributes, UsdSpecs } from '../three-types.js';
import { SPECIFIERS, type Arc } from './specs.js';

const arcsIn = (text: string): Arc[] =>
  [...text.matchAll(/@([^@]*)@\s*(?:<([^>]*)>)?|<([^>]*)>/g)].map(([, asset = '', prim, local]) => ({
    asset,
    prim: prim ?? local ?? '',
  }));

/** Makes every prim and variant a `def`, which is all that the parser walks into, with its true specifier inside. */
function asDefs(tree: UsdaTree): void {
  for (const [line, value] of Object.entries(tree)) {
    if (typeof value === 'string') continue;
    const [, specifier, rest] = /^(def|over|class)(\s.*")$/.exec(line) ?? [];
    const set = /^variantSet\s+"(.*)"$/.exec(line)?.[1];
    const children = specifier
      ? [[`def${rest}`, specifier, value] as const]
      : Object.entries(set ? value : {}).map(
          ([name, variant]) => [`def "{${set}=${name.slice(1, -1)}}"`, 'over', variant] as const,
        );
    if (children.length > 0) delete tree[line];
    for (const [key, own, child] of children) {
      if (typeof child === 'string') continue;
      asDefs(child);
      tree[key] = Object.assign(child, { specifier: own });
    }
  }
}

/** Spreads metadata and empty prims that were written on one line over several. */
function oneStatementPerLine(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^\s*#usda.*/, '#usda 1.0')
    .replace(/^([ \t]*(?:def|over|class)\b[^\n"]*"[^\n"]*")[ \t]*\(([^\n]+)\)[ \t]*(\{?)[ \t]*$/gm, '$1 (\n$2\n)\n$3')
    .replace(
      /([\])>"])[ \t]*\([ \t]*((?:interpolation|elementSize|bindMaterialAs)\b[^\n()]*)\)[ \t]*$/gm,
      '$1 (\n$2\n)',
    )
    .replace(/^[ \t]*\)[ \t]*\{[ \t]*$/gm, ')\n{')
    .replace(/\{[ \t]*\}[ \t]*$/gm, '{\n}');
}

export function parseUsda(Parser: new () => UsdaParser, text: string, name: string): UsdSpecs {
  class TextParser extends Parser {
    subLayers: string[] = [];

    override parseText(text: string): UsdaTree {
      const tree = super.parseText(oneStatementPerLine(text));
      const listed = (tree['#usda 1.0'] as UsdaTree | undefined)?.subLayers;
      if (typeof listed === 'string') this.subLayers = arcsIn(listed).map(({ asset }) => asset);
      asDefs(tree);
      return tree;
    }

    override _extractPrimData(
      tree: UsdaTree,
      path: string,
      fields: UsdAttributes,
      specs: UsdSpecs,
      types: unknown,
    ): void {
      // The parser keeps the metadata of the prim's attributes under the tree's only symbol.
      const metadata = tree[Object.getOwnPropertySymbols(tree)[0]] as Record<string, UsdaTree> | undefined;
      const own: UsdAttributes = { specifier: SPECIFIERS.indexOf(tree.specifier as string) };
      for (const [line, value] of Object.entries(tree)) {
        const arc = /^(?:(?:prepend|append|add)\s+)?(inherits|references|payload|specializes)$/.exec(line)?.[1];
        const field = arc === 'inherits' ? 'inheritPaths' : arc;
        if (field && typeof value === 'string') own[field] = [...((own[field] as Arc[]) ?? []), ...arcsIn(value)];
        if (line === 'active') own.active = value !== 'false' && value !== '0';
        const plain = line.replace(/^(?:custom|prepend|append|varying)\s+(?=\S+\s)/, '');
        if (plain !== line) tree[plain] = value;
        if (field || plain !== line) delete tree[line];
      }
      super._extractPrimData(tree, path, fields, specs, types);
      Object.assign(fields, own);
      // It gives a relationship's list of targets as one string.
      for (const line of Object.keys(tree).filter((one) => one.startsWith('rel '))) {
        const spec = specs[`${path}.${line.slice('rel '.length)}`];
        if (spec) spec.fields.targetPaths = String(spec.fields.targetPaths).match(/[^\s,[\]]+/g) ?? [];
      }
      for (const [line, { interpolation }] of Object.entries(metadata ?? {})) {
        const spec = specs[`${path}.${line.split(/\s+/).at(-1)}`];
        if (spec && typeof interpolation === 'string') spec.fields.interpolation = interpolation.replaceAll('"', '');
      }
    }
  }

  const bare = text.replace(/"""[^]*?"""|"(?:[^"\\\n]|\\.)*"|@[^@\n]*@|#.*/g, '');
  if (bare.split('{').length !== bare.split('}').length) {
    throw new JobError('invalid-model', `${name} is cut short or damaged: its braces do not match.`);
  }
  const parser = new TextParser();
  const specs = parser.parseData(text).specsByPath;
  specs['/']!.fields.subLayers = parser.subLayers;
  return specs;
}
