import { mat4d } from 'wgpu-matrix';
import { invalidAt } from '../../document/conform.js';
import type { Job } from '../../document/schema/job.js';
import { CAMERA_DEFAULTS } from '../../document/views.js';
import { boxCenter, boxOfPositions, isEmptyBox } from '../../math/box.js';
import { column, lookAlong, transformDirection, transformPoint, type Mat4 } from '../../math/matrix.js';
import { compose, degrees, rigidPart } from '../../math/transform.js';
import { add, distance, dot, length, radians, subtract, type Vec3 } from '../../math/vector.js';
import type { Camera } from '../../scene/camera.js';
import type { ModelCamera } from '../../scene/model.js';
import { nodeFrameIn } from '../pose/poser.js';
import { choose, type Rig } from '../pose/rig.js';
import { cameraPath, camerasOf, type CameraSettings, type State } from '../pose/state.js';
import { filledBy, frame, type Framing, type FramingRequest } from './framing.js';
import type { Side } from './visible-side.js';

type Size = Pick<Job, 'width' | 'height'>;
type Lens = Omit<Camera, 'worldFromCamera'>;

/** Metres. With the field of view it gives the focal length that `fStop` divides. */
const SENSOR_HEIGHT = 0.024;
/** A world's panorama has +X in its middle, and a camera has -Z there. */
const PANORAMA_AXES = compose([0, 0, 0], [0, -90, 0]);

/** The node of a model that carries a camera. */
interface Mount {
  object: number;
  node: number;
}

/** By the name of the camera or of its node, or by its index, counted on through the job's models. */
function findMount(state: State, rigs: readonly Rig[], choice: string | number, view: number): Mount {
  const mounts = Object.entries(state.models).flatMap(([key, model]) => {
    const { hierarchy, name: owner } = rigs[Number(key)];
    const carriers =
      model.cameras.length > 0 ? hierarchy!.order.filter((node) => model.nodes[node].camera !== undefined) : [];
    return carriers
      .sort((a, b) => model.nodes[a].camera! - model.nodes[b].camera!)
      .map((node) => {
        const names = [model.cameras[model.nodes[node].camera!].name, model.nodes[node].name].filter(Boolean);
        return { object: Number(key), node, names: [...names, ...names.map((name) => `${owner}/${name}`)] };
      });
  });
  const named = mounts.find(({ names }) => names.includes(choice as string));
  const shortNames = mounts.map(({ names }) => names[0] ?? '');
  return named ?? mounts[choose(choice, shortNames, 'camera', [...cameraPath(state.job, view), 'name'])];
}

function isOrthographic({ projection, height, fov, intrinsics }: CameraSettings, own?: ModelCamera): boolean {
  if (projection) return projection === 'orthographic';
  return height !== undefined || (own?.type === 'orthographic' && fov === undefined && !intrinsics);
}

/** @param fittedHeight Metres that an orthographic picture spans if the job does not say. */
function lensOf(settings: CameraSettings, size: Size, own: ModelCamera | undefined, fittedHeight: () => number): Lens {
  const { zoom = CAMERA_DEFAULTS.zoom, intrinsics, near = own?.znear || undefined, far = own?.zfar } = settings;
  const projection = isOrthographic(settings, own) ? 'orthographic' : 'perspective';
  if (intrinsics) return { projection, ...intrinsics, fx: intrinsics.fx * zoom, fy: intrinsics.fy * zoom, near, far };
  const fov = settings.fov ?? (own?.type === 'perspective' ? degrees(own.yfov) : CAMERA_DEFAULTS.fov);
  const spanned =
    projection === 'perspective'
      ? 2 * Math.tan(radians(fov) / 2)
      : (settings.height ?? (own?.type === 'orthographic' ? 2 * Math.abs(own.ymag) : fittedHeight()));
  const focal = (zoom * size.height) / spanned;
  return { projection, fx: focal, fy: focal, cx: size.width / 2, cy: size.height / 2, near, far };
}

function panoramaLens({ near, far }: CameraSettings, { width, height }: Size): Lens {
  const [fx, fy] = [width / (2 * Math.PI), height / Math.PI];
  return { projection: 'equirectangular', fx, fy, cx: width / 2, cy: height / 2, near, far };
}

/** The camera with its distortion in the five or eight numbers that OpenCV takes, and with its aperture. */
function withOptics(camera: Camera, { fStop, focusDistance, target }: CameraSettings, size: Size): Camera {
  const given = camera.distortion;
  if (given)
    camera = { ...camera, distortion: Array.from({ length: given.length > 5 ? 8 : 5 }, (_, i) => given[i] ?? 0) };
  if (fStop === undefined || camera.projection !== 'perspective') return camera;
  const frame = camera.worldFromCamera;
  const toTarget = target ? dot(subtract(column(frame, 3), target), column(frame, 2)) : 0;
  const aperture = (SENSOR_HEIGHT * camera.fy) / size.height / fStop;
  return { ...camera, aperture, focusDistance: focusDistance ?? (toTarget > 0 ? toTarget : undefined) };
}

function orbitOrientation({
  azimuth = CAMERA_DEFAULTS.azimuth,
  elevation = CAMERA_DEFAULTS.elevation,
  up,
}: CameraSettings): Mat4 {
  const orientation = compose([0, 0, 0], [-elevation, azimuth, 0]);
  return up ? lookAlong([0, 0, 0], transformDirection(orientation, [0, 0, -1]), up) : orientation;
}

/** What all the views frame. Each is worked out only if a camera asks for it. */
interface Framed {
  /** The points to fit. */
  cloud(): Float64Array;
  /** Where to look from if the job does not say. */
  side(): Side;
  /** The framing of the views whose distance is "shared". */
  shared(): Framing;
}

/** The camera of one view, in the job's world space. What it fits to the scene, it fits once, as it is at the start. */
export class ViewCamera {
  private readonly mount?: Mount;
  private fitted?: Framing;

  constructor(
    private readonly view: number,
    private readonly start: State,
    private readonly rigs: readonly Rig[],
    private readonly sweep: FramingRequest['sweep'],
    private readonly framed: Framed,
  ) {
    const { name } = camerasOf(start.job)[view];
    if (name === undefined) return;
    this.mount = findMount(start, rigs, name, view);
    const { fx, fy } = lensOf(camerasOf(start.job)[view], start.job, this.ownCamera(start), () => 1);
    if (!(fx > 0 && fy < 1e15)) {
      throw invalidAt(
        [...cameraPath(start.job, view), 'name'],
        'this camera has no usable lens. Give "fov" or "height".',
      );
    }
  }

  /** Whether it is fitted to the scene from one fixed direction. */
  get isFitted(): boolean {
    const { position, distance } = camerasOf(this.start.job)[this.view];
    return !this.mount && !position && distance === undefined && this.sweep === 'none';
  }

  /** How much of the picture these points take, leaving zoom aside; 0 if any is out of view. */
  filledBy(cloud: Float64Array): number {
    const { job } = this.start;
    const lens = lensOf({ ...camerasOf(job)[this.view], zoom: 1 }, job, undefined, () => this.framing().height);
    return filledBy(cloud, { worldFromCamera: this.frameIn(this.start), ...lens }, job);
  }

  /** What this view needs of a framing that it shares with others, if it does. */
  sharedNeed(): Framing | undefined {
    return camerasOf(this.start.job)[this.view].distance === 'shared' ? this.fit() : undefined;
  }

  /** The point that it is aimed at, or turns about. */
  pivot(state: State): Vec3 {
    return camerasOf(state.job)[this.view].target ?? this.framing().pivot;
  }

  /** Before any trait has moved it. */
  frameIn(state: State): Mat4 {
    const settings = camerasOf(state.job)[this.view];
    if (this.mount) return rigidPart(nodeFrameIn(state, this.rigs, this.mount.object, this.mount.node));
    const { position, rotation, up } = settings;
    const isAimed = [settings.target, settings.azimuth, settings.elevation, settings.distance].some(
      (each) => each !== undefined,
    );
    if (settings.projection === 'equirectangular' && !isAimed)
      return mat4d.multiply(compose(position ?? this.pivot(state), rotation ?? [0, 0, 0]), PANORAMA_AXES);
    if (position && rotation) return compose(position, rotation);
    if (position) return this.aimed(position, this.pivot(state), up);
    const orientation = this.orientation(settings);
    const offset: Vec3 = typeof settings.distance === 'number' ? [0, 0, settings.distance] : this.framing().offset;
    const stand = add(this.pivot(state), transformDirection(orientation, offset));
    return mat4d.setTranslation(orientation, stand, orientation);
  }

  at(state: State): Camera {
    const moved = state.placed.cameras[this.view];
    const settings = camerasOf(state.job)[this.view];
    const worldFromCamera = moved ? compose(moved.position, moved.rotation) : this.frameIn(state);
    if (settings.projection === 'equirectangular') return { worldFromCamera, ...panoramaLens(settings, state.job) };
    const lens = lensOf(settings, state.job, this.ownCamera(state), () => this.framing().height);
    return withOptics({ worldFromCamera, ...lens }, settings, state.job);
  }

  private orientation(settings: CameraSettings): Mat4 {
    if (settings.rotation) return compose([0, 0, 0], settings.rotation);
    const isFree = settings.azimuth === undefined && settings.elevation === undefined && this.sweep === 'none';
    return orbitOrientation(isFree ? { ...settings, ...this.framed.side() } : settings);
  }

  private aimed(position: Vec3, target: Vec3, up: Vec3 | undefined): Mat4 {
    return lookAlong(position, distance(position, target) > 0 ? subtract(target, position) : [0, 0, -1], up);
  }

  private ownCamera({ models }: State): ModelCamera | undefined {
    const model = this.mount && models[this.mount.object];
    return model?.cameras[model.nodes[this.mount!.node].camera!];
  }

  private framing(): Framing {
    const isShared = camerasOf(this.start.job)[this.view].distance === 'shared';
    return isShared ? { ...this.framed.shared(), pivot: this.fit().pivot } : this.fit();
  }

  private fit(): Framing {
    if (this.fitted) return this.fitted;
    const { job } = this.start;
    const settings = camerasOf(job)[this.view];
    const cloud = this.framed.cloud();
    const { projection, fx, fy, cx, cy } = lensOf({ ...settings, zoom: 1 }, job, this.ownCamera(this.start), () => 1);
    // The scene is centred on the principal point, and so must fit on that point's shorter side.
    const half = (center: number, side: number): number => Math.max(Math.min(center, side - center), side / 8);
    const window: [number, number] = [half(cx, job.width) / fx, half(cy, job.height) / fy];
    const { position, rotation, up, margin = CAMERA_DEFAULTS.margin } = settings;
    const isShared = settings.distance === 'shared';
    const sweep = settings.distance === undefined || isShared ? this.sweep : 'any';
    const request = { orthographic: projection === 'orthographic', window, margin, sweep };
    if (!position && !this.mount) {
      const orientation = this.orientation(settings);
      const center = isShared && cloud.length > 0 ? boxCenter(boxOfPositions(cloud)) : undefined;
      return (this.fitted = frame(cloud, { ...request, orientation, target: settings.target ?? center }));
    }
    // A camera that stands where it is told needs only a point to turn about and, if orthographic, a size.
    const bounds = boxOfPositions(cloud);
    const pivot = settings.target ?? (isEmptyBox(bounds) ? [0, 0, 0] : boxCenter(bounds));
    const orientation = position && !rotation ? this.aimed(position, pivot, up) : this.frameIn(this.start);
    const depth = length(subtract(pivot, column(orientation, 3)));
    const target = transformPoint(orientation, [0, 0, -depth]);
    return (this.fitted = { ...frame(cloud, { ...request, orientation, target }), pivot });
  }
}
