// COCO's instance annotations, with masks as uncompressed run lengths.
import type { Job } from '../document/schema/job.js';
import { jsonFile, type DatasetEntry, type DatasetFile, type DatasetPicture } from './dataset-types.js';

interface Coco {
  info: { description: string };
  licenses: unknown[];
  images: { id: number; file_name: string; width: number; height: number }[];
  annotations: { id: number; image_id: number; category_id: number; [field: string]: unknown }[];
  categories: { id: number; name: string; supercategory: string }[];
}

/** Runs go down each column and start with the background. One sweep finds those of every mask. */
export function encodeMasks({ data }: DatasetPicture): DatasetEntry['masks'] {
  const { width, height } = data.centers!;
  const { pixels, sightings, ids } = data.instances!;
  const edges = new Map(sightings.map(({ id }) => [id, [0]]));
  let current = 0;
  for (let x = 0, place = 0; x < width; x++) {
    for (let y = 0; y < height; y++, place++) {
      const id = pixels[y * width + x];
      if (id === current) continue;
      edges.get(current)?.push(place);
      edges.get(id)?.push(place);
      current = id;
    }
  }
  return sightings.map(({ id, name, prototype, visible: { bbox, count: area }, visibleFraction }) => {
    const { label } = ids.prototypes[prototype].object;
    const places = [...edges.get(id)!, width * height];
    return {
      id,
      name,
      label,
      bbox,
      area,
      visibleFraction,
      counts: places.slice(1).map((place, i) => place - places[i]),
    };
  });
}

function emptyCoco(labels: string[]): Omit<Coco, 'annotations'> & { categoryOf(label: string): number } {
  const ids = new Map([...new Set(labels)].map((label, index) => [label, index + 1]));
  return {
    info: { description: 'Rendered by Firstlight' },
    licenses: [],
    images: [],
    categories: Array.from(ids, ([name, id]) => ({ id, name, supercategory: 'object' })),
    categoryOf: (label) => ids.get(label)!,
  };
}

export function cocoFiles(entries: DatasetEntry[], { width, height }: Job): DatasetFile[] {
  const { categoryOf, ...header } = emptyCoco(entries[0].labels!);
  const coco: Coco = { ...header, annotations: [] };
  for (const { file, masks } of entries) {
    const image_id = coco.images.push({ id: coco.images.length + 1, file_name: file, width, height });
    for (const { id, name, label, bbox, area, visibleFraction, counts } of masks!) {
      coco.annotations.push({
        id: coco.annotations.length + 1,
        image_id,
        category_id: categoryOf(label),
        bbox,
        area,
        iscrowd: 0,
        segmentation: { size: [height, width], counts },
        instance_id: id,
        name,
        visible_fraction: visibleFraction,
      });
    }
  }
  return [jsonFile('coco.json', coco)];
}

/**
 * Joins the files of several jobs, with only one of them parsed at a time. `folder` goes before the names of a job's
 * pictures. Classes are sorted by name, so that two sets with the same labels give them the same ids.
 */
export async function joinCoco(parts: { folder: string; read(): Promise<Coco> }[]): Promise<Uint8Array> {
  const labels: string[][] = [];
  for (const { read } of parts) labels.push((await read()).categories.map(({ name }) => name));
  const { categoryOf, ...joined } = emptyCoco(labels.flat().sort());
  const annotations: Buffer[] = [];
  for (const { folder, read } of parts) {
    const coco = await read();
    const categories = new Map(coco.categories.map(({ id, name }) => [id, categoryOf(name)]));
    const images = new Map(coco.images.map(({ id }, index) => [id, joined.images.length + index + 1]));
    for (const image of coco.images) {
      joined.images.push({ ...image, id: images.get(image.id)!, file_name: `${folder}/${image.file_name}` });
    }
    for (const each of coco.annotations) {
      const ids = {
        id: annotations.length + 1,
        image_id: images.get(each.image_id),
        category_id: categories.get(each.category_id),
      };
      annotations.push(Buffer.from(`${ids.id > 1 ? ',' : ''}${JSON.stringify({ ...each, ...ids })}`));
    }
  }
  // The annotations together may be longer than a string can be.
  const start = Buffer.from(`${JSON.stringify(joined).slice(0, -1)},"annotations":[`);
  return Buffer.concat([start, ...annotations, Buffer.from(']}\n')]);
}
