// Places probes in the layers of the probe atlas. Each roughness level of a probe is a bordered square of its own.
import { QuadTree, type Square } from './quad-tree.js';

export interface Area extends Square {
  layer: number;
}

/** Levels 0 to 6 hold ever rougher reflections. `roughnessLevel` in probe-lookup.wgsl is the inverse of this. */
export const ROUGHNESS_LEVELS = 7;
export const levelRoughness = (level: number): number => 1.5 - Math.sqrt(2.25 - (2 * level) / (ROUGHNESS_LEVELS - 1));

/**
 * The octahedron starts at the centre of an area's second texel and spans an even number of them. Every fold then
 * runs through texel centres, where bilinear filtering cuts no corner.
 */
export const AREA_INSET = 1.5;
export const AREA_MARGIN = 4;
export const AREA_BORDER = `const AREA_INSET = ${AREA_INSET}; const AREA_MARGIN = ${AREA_MARGIN};`;

/** A rough level has little detail, but needs this much for bilinear filtering to be smooth. */
const SMOOTH_SIDE = 32;

export const levelSides = (resolution: number): number[] =>
  Array.from({ length: ROUGHNESS_LEVELS }, (_, level) =>
    Math.max(resolution >> level, Math.min(resolution, SMOOTH_SIDE)),
  );

/** Takes the first free area of the first layer that has one, adding layers as needed. */
export class LocationFinder {
  private readonly layers: QuadTree[] = [];

  constructor(readonly layerSide: number) {}

  get layerCount(): number {
    return this.layers.length;
  }

  find(side: number): Area {
    if (side > this.layerSide) throw new RangeError(`An area of ${side} does not fit a layer of ${this.layerSide}.`);
    for (let layer = 0; ; layer++) {
      const square = (this.layers[layer] ??= new QuadTree(this.layerSide)).allocate(side);
      if (square) return { ...square, layer };
    }
  }
}
