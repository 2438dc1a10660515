import type { Field } from './field.js';

export const isDataUri = (uri: string): boolean => /^data:/i.test(uri);

/** The URIs of the other files that a glTF names, each once and exactly as written. */
export function externalUris(root: Field): string[] {
  const elements = [...root.get('buffers').items(), ...root.get('images').items()];
  const uris = elements.map((element) => element.get('uri').string(''));
  return [...new Set(uris.filter((uri) => uri !== '' && !isDataUri(uri)))];
}

/** One character for each byte. */
const unescapeBytes = (text: string): string =>
  text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** The content of a `data:` URI, whatever media type it claims. */
export function decodeDataUri(field: Field): Uint8Array {
  const uri = field.string();
  const comma = uri.indexOf(',');
  if (comma < 0) field.fail('is a data URI with no comma before its content');
  const isBase64 = /;\s*base64\s*$/i.test(uri.slice(0, comma));
  return Buffer.from(unescapeBytes(uri.slice(comma + 1)), isBase64 ? 'base64' : 'latin1');
}
