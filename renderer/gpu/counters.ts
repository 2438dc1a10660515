const NOTHING_DONE = {
  pipelinesCompiled: 0,
  drawCalls: 0,
  trianglesDrawn: 0,
  meshesUploaded: 0,
  texturesDecoded: 0,
  shadowTilesDrawn: 0,
  probesCaptured: 0,
  raysTraced: 0,
  irradianceCachesBuilt: 0,
  worldsPrefiltered: 0,
};

/** Work done since the device was opened. A job's `stats` are the differences. */
export type Counters = typeof NOTHING_DONE;

export const newCounters = (): Counters => ({ ...NOTHING_DONE });

export function countedSince(before: Counters, now: Counters): Counters {
  const names = Object.keys(now) as (keyof Counters)[];
  return Object.fromEntries(names.map((name) => [name, now[name] - before[name]])) as Counters;
}
