import type { EditedJob } from './job-text.js';

const forShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
const forForm = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** The command that renders the same job from the folder of its files. It names the token, and never holds it. */
export function curlCommand(job: EditedJob, fileNames: string[], base: string, needsToken: boolean): string {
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
