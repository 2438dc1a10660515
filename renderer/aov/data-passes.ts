// The passes beside colour, which the film industry calls AOVs. One draw of the scene records what each pixel's centre
// hits, and Cryptomatte adds a draw for each of its samples. A fragment writes its node's index, so no pass does more
// work for more objects. pass-table.ts lists the passes.
import { QUALITY } from '../document/quality.js';
import type { Job } from '../document/schema/job.js';
import { jobMoments } from '../evaluate/animation/moments.js';
import type { Blur } from '../lens/blur-samples.js';
import type { Warn } from '../problems.js';
import type { OutputInfo } from '../render-types.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import { annotationOf, findSightings, type Sighting } from './annotations.js';
import { snapshotOf } from './correspondence.js';
import { joinLayers, type ExrLayers } from './exr-layers.js';
import { uploadDisplacements } from './flow.js';
import { InstanceIds } from './instance-ids.js';
import { numberObjects } from './object-ids.js';
import type { PassData } from './pass-data.js';
import type { PassFile } from './pass-files.js';
import { LARGEST_SAMPLE } from './pass-images.js';
import { PASS_TABLE, type Need } from './pass-table.js';
import { CENTER_TARGETS, type CenterBuffer } from './pixel-centers.js';
import { renderCenters, type DrawContext } from './render-centers.js';
import { renderCoverage } from './render-coverage.js';

export interface DataPasses extends Pick<OutputInfo, 'objects' | 'annotations'> {
  data: PassData;
  /** For the picture's EXR. `prefix` is empty, or a view layer's name and a dot. */
  exr(prefix: string): ExrLayers;
  /** For any other format: the files of each pass. */
  files(): Promise<PassFile[]>;
}

export interface PassRequest extends Pick<PassData, 'neighbours'> {
  camera: Camera;
  /** For depth of field and motion blur. Only Cryptomatte follows it. */
  blur?: Blur;
  warn: Warn;
}

/** Each takes about a kilobyte of the record, which the service keeps in Redis. */
const ANNOTATIONS_OF_A_JOB = 50_000;
const ANNOTATIONS_OF_ANY_PICTURE = 20;

const isCenterBuffer = (need: Need): need is CenterBuffer => need in CENTER_TARGETS;

function needsOf({ passes, dataset = [] }: Job): Set<Need> {
  const needs = new Set(passes.flatMap((pass) => PASS_TABLE[pass].needs));
  if (dataset.length > 0) needs.add('nodes').add('instances');
  if (dataset.includes('colmap') || dataset.includes('bop')) needs.add('depth');
  return needs;
}

/** Renders what the job's `passes` and `dataset` need. The surfaces must be up to date with the scene. */
export async function renderDataPasses(context: DrawContext, scene: Scene, request: PassRequest): Promise<DataPasses> {
  const { job } = scene;
  const { camera, neighbours } = request;
  const needs = needsOf(job);
  const data: PassData = {
    now: snapshotOf(scene, camera),
    origin: scene.origin,
    depthScale: job.depthScale,
    neighbours,
  };
  const ids = needs.has('instances') ? new InstanceIds(scene.objects(), data.now.nodes, scene.origin) : undefined;
  const displacements = neighbours && uploadDisplacements(context.gpu, data.now, neighbours);
  const buffers = [...needs].filter(isCenterBuffer);
  if (ids?.needsElements) buffers.push('elements');
  if (displacements) buffers.push('later', 'earlier');

  if (buffers.length > 0) {
    const { dataShifts: shifts } = QUALITY[job.quality].lens;
    data.centers = await renderCenters(context, {
      camera,
      size: job,
      buffers,
      shifts,
      displacements: displacements?.feature,
    }).finally(() => context.gpu.retire(displacements?.buffer));
  }
  if (needs.has('objects')) data.objectIds = numberObjects(scene.objectNames(), data.now.nodes);
  if (ids) {
    const pixels = ids.ofPixels(data.centers!);
    const wholeMasks = job.dataset?.includes('bop') ?? false;
    data.instances = {
      ids,
      pixels,
      sightings: await findSightings(context, { camera, centers: data.centers!, ids, pixels, wholeMasks }),
    };
  }
  if (needs.has('coverage')) data.coverage = await renderCoverage(context, scene, camera, request.blur);
  checkDepthRange(data, job, request.warn);

  return {
    data,
    objects: data.objectIds?.names,
    annotations:
      ids && forRecord(data.instances!.sightings, job, request.warn).map((sighting) => annotationOf(sighting, ids)),
    exr: (prefix) => joinLayers(job.passes.map((pass) => PASS_TABLE[pass].exr(data, prefix))),
    async files() {
      const files: PassFile[] = [];
      // In turn, so that only one is ever in memory uncompressed.
      for (const pass of job.passes) {
        context.checkStop();
        for (const { kind = pass, ...file } of await PASS_TABLE[pass].files(data))
          files.push({ ...file, kind, suffix: kind });
      }
      return files;
    },
  };
}

/** The largest, if there are too many for a record. */
function forRecord(sightings: Sighting[], job: Job, warn: Warn): Sighting[] {
  const pictures = jobMoments(job).length * (job.views?.length ?? 1) * (job.layers?.length ?? 1);
  const most = Math.max(Math.floor(ANNOTATIONS_OF_A_JOB / pictures), ANNOTATIONS_OF_ANY_PICTURE);
  if (sightings.length <= most) return sightings;
  warn(
    'annotations-omitted',
    `The record lists only the ${most} largest objects of each picture. A data set's files list all.`,
  );
  const largest = new Set(sightings.toSorted((a, b) => b.visible.count - a.visible.count).slice(0, most));
  return sightings.filter((sighting) => largest.has(sighting));
}

function checkDepthRange({ centers, depthScale }: PassData, { format, passes, dataset }: Job, warn: Warn): void {
  const isWritten = (format !== 'exr' && passes.includes('depth')) || dataset?.includes('bop');
  if (depthScale === undefined || !isWritten) return;
  const furthest = (LARGEST_SAMPLE + 0.5) * depthScale;
  if (centers!.depth.every((depth) => depth < furthest)) return;
  const reach = Number((LARGEST_SAMPLE * depthScale).toPrecision(5));
  warn('depth-out-of-range', `Depths beyond ${reach} m do not fit 16 bits, and are written as 0. Raise "depthScale".`);
}
