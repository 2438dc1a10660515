// COCO's instance annotations, with masks as uncompressed run lengths.
import type { Job } from '../document/schema/job.js';
import { jsonFile, type DatasetEntry, type DatasetFile, type DatasetPicture } from './dataset-types.js';

export const COCO_FILE = 'coco.json';

export interface Coco {
  info: { description: string };
  licenses: unknown[];
  images: { id: number; file_name: string; width: number; height: number }[];
  annotations: { id: number; image_id: number; category_id: number; [field: string]: unknown }[];
  categories: { id: number; name: string; supercategory: string }[];
}

/** Runs go down each column and start with the background. One sweep finds those of every mask. */
export function encodeMasks({ data, annotations }: DatasetPicture): DatasetEntry['masks'] {
  const { width, height } = data.centers!;
  const { pixels } = data.instances!;
  const edges = new Map(annotations.map(({ id }) => [id, [0]]));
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
  return annotations.map(({ id, name, label, bbox, area, visibleFraction }) => {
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

function emptyCoco(labels: string[]): Coco & { categoryOf(label: string): number } {
  const ids = new Map([...new Set(labels)].map((label, index) => [label, index + 1]));
  return {
    info: { description: 'Rendered by Firstlight' },
    licenses: [],
    images: [],
    annotations: [],
    categories: Array.from(ids, ([name, id]) => ({ id, name, supercategory: 'object' })),
    categoryOf: (label) => ids.get(label)!,
  };
}

export function cocoFiles(entries: DatasetEntry[], { width, height }: Job): DatasetFile[] {
  const { categoryOf, ...coco } = emptyCoco(entries[0].labels!);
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
  return [jsonFile(COCO_FILE, coco)];
}

/** Joins the files of several jobs. `folder` goes before the names of a job's pictures, and equal labels become one class. */
export function joinCoco(parts: { folder: string; coco: Coco }[]): Coco {
  const { categoryOf, ...joined } = emptyCoco(
    parts.flatMap(({ coco }) => coco.categories.map(({ name }) => name)).sort(),
  );
  for (const { folder, coco } of parts) {
    const categories = new Map(coco.categories.map(({ id, name }) => [id, categoryOf(name)]));
    const images = new Map(coco.images.map(({ id }, index) => [id, joined.images.length + index + 1]));
    for (const image of coco.images) {
      joined.images.push({ ...image, id: images.get(image.id)!, file_name: `${folder}/${image.file_name}` });
    }
    for (const each of coco.annotations) {
      const ids = { image_id: images.get(each.image_id)!, category_id: categories.get(each.category_id)! };
      joined.annotations.push({ ...each, id: joined.annotations.length + 1, ...ids });
    }
  }
  return joined;
}
