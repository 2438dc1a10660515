const LINE_LENGTH = 56;

const inline = (value) =>
  typeof value !== 'object' || value === null
    ? JSON.stringify(value)
    : Array.isArray(value)
      ? `[${value.map(inline).join(', ')}]`
      : `{${Object.entries(value)
          .map(([key, child]) => `${JSON.stringify(key)}: ${inline(child)}`)
          .join(', ')}}`;

/** JSON in which whatever fits on a line stays on one, as people write vectors. */
export function formatJob(value, indent = '', taken = 0) {
  const line = inline(value);
  const fits = indent !== '' && indent.length + taken + line.length <= LINE_LENGTH;
  if (typeof value !== 'object' || value === null || fits) return line;
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(([key, child]) => {
    const label = isList ? '' : `${JSON.stringify(key)}: `;
    return `${indent}  ${label}${formatJob(child, `${indent}  `, label.length)}`;
  });
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}

const keepingStrings = (pattern) => new RegExp(String.raw`("(?:\\.|[^"\\])*")|${pattern.source}`, 'gs');
const blank = (text, string) => string ?? text.replace(/[^\n]/g, ' ');

/** As the service reads a job: comments and trailing commas are allowed. They are blanked, so errors keep their place. */
export const readJob = (text) =>
  JSON.parse(
    text.replace(keepingStrings(/\/\/[^\n]*|\/\*.*?\*\//), blank).replace(keepingStrings(/,(?=\s*[\]}])/), blank),
  );

const forShell = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
const forForm = (text) => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** The command that renders the same job from the folder of its files. It names the token, and never holds it. */
export function curlCommand(job, fileNames, { base, needsToken }) {
  const text = JSON.stringify(job);
  const files = fileNames.map((name) => `-F ${forShell(`file=@${forForm(name)};filename=${forForm(name)}`)}`);
  const body =
    files.length > 0
      ? [`--form-string ${forShell(`job=${text}`)}`, ...files]
      : [`-H 'Content-Type: application/json'`, `-d ${forShell(text)}`];
  return [
    `curl --fail-with-body ${forShell(new URL('v1/render', base).href)}`,
    ...(needsToken ? ['-H "Authorization: Bearer $FIRSTLIGHT_TOKEN"'] : []),
    ...body,
    `-o ${forShell(`image.${job.format ?? 'png'}`)}`,
  ].join(' \\\n  ');
}
