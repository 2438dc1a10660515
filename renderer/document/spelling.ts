// The schema gives each word and colour one spelling. People use others, whose meaning is just as clear.
import { COLOR_NAMES, COLOR_PATTERN, hexOfColor } from './colors.js';
import { allowedValues, alternativesOf, type SchemaNode } from './schema-node.js';

const SYNONYMS = new Map([['jpg', 'jpeg']]);

export const isColorText = ({ pattern }: SchemaNode): boolean => pattern === COLOR_PATTERN;

/** The words that a schema lists, with the names of colours if it takes one. */
export const wordsOf = (schema: SchemaNode): string[] =>
  alternativesOf(schema).flatMap((option) =>
    isColorText(option) ? COLOR_NAMES : (allowedValues(option) ?? []).filter((value) => typeof value === 'string'),
  );

/** The schema's own spelling of `text`: "png" for "PNG", "#ff0000" for "red". Any other text comes back as it is. */
export function respell(schema: SchemaNode, text: string): string {
  const options = alternativesOf(schema);
  const color = options.some(isColorText) ? hexOfColor(text) : undefined;
  if (color) return color;
  const words = options.flatMap((option) => allowedValues(option) ?? []);
  if (words.length === 0 || words.includes(text)) return text;
  const folded = text.toLowerCase();
  const meant = SYNONYMS.get(folded) ?? folded;
  return words.find((word): word is string => typeof word === 'string' && word.toLowerCase() === meant) ?? text;
}
