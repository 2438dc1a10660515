// Follows the Cryptomatte specification, version 1.2.
import type { ExrChannel } from '../codecs/encode/exr.js';
import type { CoverageSamples } from './coverage-samples.js';
import { cryptomatteId } from './cryptomatte-id.js';
import type { ExrLayers } from './exr-layers.js';

/** The specification's default depth: three layers of two. */
const RANKS = 6;

const hex = (id: number): string => id.toString(16).padStart(8, '0');

/**
 * @param type Such as `CryptoObject`, after any layer's prefix.
 * @param names For each node of the scene. Nodes of one name make one matte.
 */
export function cryptomatteLayers(type: string, names: readonly string[], samples: CoverageSamples): ExrLayers {
  const ids = new Map([...new Set(names)].map((name) => [name, cryptomatteId(name)]));
  const idOfNode = Uint32Array.from([0, ...names.map((name) => ids.get(name)!)]);
  const ranks = new RankedRow(samples, idOfNode);
  const channels = Array.from({ length: 2 * RANKS }, (_, index): [string, ExrChannel] => [
    `${type}0${index >> 2}.${'rgba'[index % 4]}`,
    (y) => ranks.at(y)[index],
  ]);

  const manifest = `{${Array.from(ids, ([name, id]) => `${JSON.stringify(name)}:"${hex(id)}"`).join()}}`;
  const key = `cryptomatte/${hex(cryptomatteId(type)).slice(0, 7)}`;
  return {
    channels: Object.fromEntries(channels),
    attributes: {
      [`${key}/name`]: type,
      [`${key}/hash`]: 'MurmurHash3_32',
      [`${key}/conversion`]: 'uint32_to_float32',
      [`${key}/manifest`]: manifest,
    },
  };
}

/** One row of all the channels, kept because an encoder asks for each of them in turn. */
class RankedRow {
  private y = -1;
  /** Id, coverage, id, coverage and so on. */
  private readonly channels: Float32Array[];
  private readonly idBits: Uint32Array[];
  /** The distinct ids of one pixel, and how many of its samples each has. */
  private readonly ids: Uint32Array;
  private readonly counts: Uint32Array;

  constructor(
    private readonly samples: CoverageSamples,
    private readonly idOfNode: Uint32Array,
  ) {
    this.channels = Array.from({ length: 2 * RANKS }, () => new Float32Array(samples.width));
    this.idBits = Array.from({ length: RANKS }, (_, rank) => new Uint32Array(this.channels[2 * rank].buffer));
    this.ids = new Uint32Array(samples.count);
    this.counts = new Uint32Array(samples.count);
  }

  at(y: number): readonly Float32Array[] {
    if (y === this.y) return this.channels;
    this.y = y;
    for (const channel of this.channels) channel.fill(0);
    const rows = this.samples.row(y);
    for (let x = 0; x < this.samples.width; x++) this.rank(x, this.tally(rows, x));
    return this.channels;
  }

  private tally(rows: readonly Uint32Array[], x: number): number {
    const { ids, counts, idOfNode } = this;
    let distinct = 0;
    for (let sample = 0; sample < rows.length; sample++) {
      const id = idOfNode[rows[sample][x]];
      if (id === 0) continue;
      let slot = 0;
      while (slot < distinct && ids[slot] !== id) slot++;
      if (slot === distinct) {
        ids[distinct] = id;
        counts[distinct++] = 0;
      }
      counts[slot]++;
    }
    return distinct;
  }

  private rank(x: number, distinct: number): void {
    const { ids, counts } = this;
    for (let rank = 0; rank < Math.min(distinct, RANKS); rank++) {
      let best = 0;
      for (let slot = 1; slot < distinct; slot++) if (counts[slot] > counts[best]) best = slot;
      this.idBits[rank][x] = ids[best];
      this.channels[2 * rank + 1][x] = counts[best] / this.samples.count;
      counts[best] = 0;
    }
  }
}
