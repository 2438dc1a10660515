import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { loadParticles } from '#renderer/evaluate/particles/load-particles.js';
import { WarmCache } from '#renderer/cache/warm-cache.js';

export function loadContext(files = {}, limits = {}) {
  const warnings = [];
  const warn = (code, message) => warnings.push({ code, message });
  return {
    files: memoryFiles(files),
    limits: { ...DEFAULT_LIMITS, ...limits },
    cache: new WarmCache(1e9),
    warn,
    warnings,
  };
}

/** Loads one entry of a job's "particles". `at(time, source)` gives its state. */
export async function loadSystem(entry, context = loadContext()) {
  const [settings] = (await parseJob({ particles: [entry] })).particles;
  const system = await loadParticles(settings, 0, context);
  return { at: (time, source) => system.at({ settings, time, source }), warnings: context.warnings };
}

export const vectorOf = (values, index, width = 3) => [...values.subarray(index * width, (index + 1) * width)];
export const vectorsOf = (values) => Array.from({ length: values.length / 3 }, (_, i) => vectorOf(values, i));
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function near(t, found, wanted, tolerance, message) {
  const [a, b] = [found, wanted].map((value) => (typeof value === 'number' ? [value] : [...value]));
  const close = a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) <= tolerance);
  t.ok(close, message, close ? {} : { found: a, wanted: b });
}
