// Checks the rules for objects, cameras, lights and time that the schema cannot express. It opens no file.
import { invalidAt } from '../document/conform.js';
import { describeValue } from '../document/describe-schema.js';
import type { Limits } from '../document/limits.js';
import type { Path } from '../document/schema-node.js';
import type { Job } from '../document/schema/job.js';
import { FOREIGN_FIELDS, RIVAL_FIELDS, withWholeViews } from '../document/views.js';
import { hasMotion } from '../evaluate/animation/has-motion.js';
import { alternatives } from '../evaluate/pose/rig.js';
import { cameraPath, camerasOf, type CameraSettings } from '../evaluate/pose/state.js';

const isZero = (vector: number[] | undefined): boolean => vector?.every((value) => value === 0) ?? false;
const isSamePoint = (a: number[] | undefined, b: number[] | undefined): boolean =>
  !!a && !!b && a.every((value, i) => value === b[i]);

/** Refuses `field` beside any of `others`, one of which would have to be ignored. */
function exclude<T extends object>(
  settings: T,
  field: keyof T & string,
  others: (keyof T & string)[],
  place: Path,
): void {
  const other = settings[field] !== undefined && others.find((key) => settings[key] !== undefined);
  if (other) throw invalidAt([...place, other], `give "${field}" or "${other}", not both.`);
}

function checkMaterial({ materials }: Job, name: string | undefined, place: Path): void {
  if (name === undefined || Object.hasOwn(materials, name)) return;
  throw invalidAt(
    [...place, 'material'],
    `there is no material ${describeValue(name)}.${alternatives(name, Object.keys(materials))}`,
  );
}

function checkCamera(camera: CameraSettings, hasModels: boolean, place: Path): void {
  const { name, projection, near = 0, far = Infinity } = camera;
  if (place[0] === 'views' && name !== undefined && camera.position)
    throw invalidAt(
      [...place, 'name'],
      'chooses a camera of a model, so it takes no "position". To name a view, use "label".',
    );
  for (const [field, rivals] of RIVAL_FIELDS) exclude(camera, field, rivals, place);
  const foreign = projection && FOREIGN_FIELDS[projection].find((field) => camera[field] !== undefined);
  if (foreign) throw invalidAt([...place, foreign], `does not apply to the ${projection} projection.`);
  if (projection === 'orthographic' && camera.intrinsics?.distortion)
    throw invalidAt([...place, 'intrinsics', 'distortion'], 'does not apply to the orthographic projection.');
  if (name !== undefined && !hasModels)
    throw invalidAt(
      [...place, 'name'],
      'chooses a camera of a model, and the job has no model. To name a view, use "label".',
    );
  if (isSamePoint(camera.position, camera.target))
    throw invalidAt([...place, 'target'], 'cannot be where the camera is.');
  if (isZero(camera.up)) throw invalidAt([...place, 'up'], 'cannot be zero.');
  if (far <= near) throw invalidAt([...place, 'far'], `must be beyond "near", which is ${near}.`);
}

function checkObjects(job: Job): void {
  for (const [i, object] of job.objects.entries()) {
    const place = ['objects', i];
    exclude(object, 'shape', ['model', 'scene', 'variant', 'clip', 'nodes', 'upAxis'], place);
    if (object.model !== undefined) continue;
    if (object.shape === undefined && object.name === undefined) {
      throw invalidAt(place, 'give "shape" or "model", or a "name" for an empty that others can follow.');
    }
    checkMaterial(job, object.material, place);
  }
}

function checkLights({ lights }: Job): void {
  for (const [i, light] of lights.entries()) {
    const place = ['lights', i];
    exclude(light, 'direction', ['target'], place);
    if (isZero(light.direction)) throw invalidAt([...place, 'direction'], 'cannot be zero.');
    if (light.type !== 'point' && isSamePoint(light.position, light.target))
      throw invalidAt([...place, 'target'], 'cannot be where the light is.');
    if (light.texture !== undefined && light.type !== 'spot')
      throw invalidAt([...place, 'texture'], 'only a spot projects a texture.');
    for (const field of ['size', 'shape'] as const) {
      if (light[field] && light.type !== 'area') throw invalidAt([...place, field], 'only an area light has one.');
    }
    if (light.type === 'area' && light.radius > 0)
      throw invalidAt([...place, 'radius'], 'an area light has a "size" instead: its width and height.');
  }
}

/** Throws `JobError`. Names inside models are checked when the models are loaded. */
export async function checkScene(job: Job, limits: Limits, traitsFolder?: string): Promise<void> {
  const hasModels = job.model !== undefined || job.objects.some(({ model }) => model !== undefined);
  if (job.views && job.camera) checkCamera(job.camera, hasModels, ['camera']);
  if (job.views && job.camera?.label) throw invalidAt(['camera', 'label'], 'cannot be shared: label each of "views".');
  camerasOf(withWholeViews(job)).forEach((camera, view) => checkCamera(camera, hasModels, cameraPath(job, view)));
  checkObjects(job);
  checkLights(job);
  job.probes.forEach((probe, i) => exclude(probe, 'size', ['radius'], ['probes', i]));
  job.layers?.forEach(({ material }, i) => checkMaterial(job, material, ['layers', i]));
  job.particles.forEach(
    ({ model, material }, i) => model === undefined && checkMaterial(job, material, ['particles', i]),
  );
  if (job.frames && job.frames.end < job.frames.start)
    throw invalidAt(['frames', 'end'], `cannot be before "start", which is ${job.frames.start}.`);
  if (job.frames && job.time)
    throw invalidAt(['time'], 'give "time" for a still or "frames" for a sequence, not both.');
  if (hasMotion(job)) await (await import('../evaluate/load-motion.js')).checkMotion(job, limits, traitsFolder);
}
