const MOST_KEY_TIMES = 32;

/**
 * The times at which to sample a moving scene, in order. They are spread evenly through each span, and include the keys
 * unless there are many. If there are many spans, only the longest, the shortest and two between are used.
 */
export function sampleTimes(spans: number[], keyTimes: number[]): number[] {
  const sorted = [...new Set(spans)].filter((span) => span > 0 && Number.isFinite(span)).sort((a, b) => b - a);
  const chosen = new Set([0, 1, 2, 3].flatMap((i) => sorted[Math.round((i * (sorted.length - 1)) / 3)] ?? []));
  const even = [...chosen].flatMap((span, i) => {
    const steps = i === 0 ? 32 : 12;
    return Array.from({ length: steps }, (_, step) => (span * (step + 1)) / steps);
  });
  const keys = [...new Set(keyTimes)].filter((time) => time > 0 && time < sorted[0]);
  return [...new Set([0, ...even, ...(keys.length <= MOST_KEY_TIMES ? keys : [])])].sort((a, b) => a - b);
}
