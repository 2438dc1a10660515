import type { Job } from '../document/schema/job.js';

const LONGEST_PART = 48;

/** Users' names, cut down to what is safe in a path, a URL and a header, and kept apart on any file system. */
export function safeParts(names: (string | undefined)[], fallback: string): string[] {
  const taken = new Set<string>();
  return names.map((name, index) => {
    const numbered = fallback + String(index).padStart(String(names.length - 1).length, '0');
    const letters = name?.normalize('NFKD').replace(/\p{M}/gu, '');
    // A hyphen joins the parts of a name, so none may stand inside one.
    let part = letters?.replace(/\W+/g, '_').replace(/^_|_$/g, '').slice(0, LONGEST_PART) || numbered;
    while (taken.has(part.toLowerCase())) part += `_${index}`;
    taken.add(part.toLowerCase());
    return part;
  });
}

export interface PictureId {
  /** Each is absent where the job has only the one, or where one file holds them all. */
  layer?: number;
  view?: number;
  frame?: number;
}

/** Gives a picture's file name without its extension: `image`, `night-front-0007`, `red-front`. */
export function pictureNamer({ layers, views }: Job, prefix?: string): (id: PictureId) => string {
  const layerParts = safeParts(layers?.map(({ name }) => name) ?? [], 'layer');
  const viewParts = safeParts(views?.map(({ label }) => label) ?? [], 'view');
  return ({ layer, view, frame }) => {
    const stem = [prefix, layerParts[layer ?? -1], viewParts[view ?? -1]].filter(Boolean).join('-') || 'image';
    return frame === undefined ? stem : `${stem}-${String(frame).padStart(4, '0')}`;
  };
}
