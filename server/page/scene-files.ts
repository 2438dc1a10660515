import type { EditedJob } from './job-text.js';

/** Asset ids by file name. A file is uploaded once, however often the job changes. */
export const sceneFiles = new Map<string, string>();

export const withSceneFiles = (job: EditedJob): EditedJob => ({
  ...job,
  files: { ...Object.fromEntries(sceneFiles), ...job.files },
});
