// Checking a job takes time in proportion to its text, except where its parts multiply: every view takes the traits of
// `camera`, and every strip plays all the curves of its action. A few kilobytes can then take seconds.
import { isRecord } from '../../renderer/document/schema-node.js';
import { holdsMoreThan } from './json-text.js';

const FEW_VIEWS = 100;
const FEW_VALUES = 200;

/** Thrown in the service's own process, to have the task done again in a document process. */
export class SlowToCheck extends Error {}

export function isSlowToCheck(document: unknown): boolean {
  if (!isRecord(document)) return false;
  const { views, camera, animation } = document;
  const viewCount = Array.isArray(views) ? views.length : isRecord(views) ? Number(views.count) : 1;
  return viewCount > FEW_VIEWS || holdsMoreThan([camera, animation], FEW_VALUES);
}
