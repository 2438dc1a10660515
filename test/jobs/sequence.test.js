import fc from 'fast-check';
import t from 'tap';
import { mergeReports } from '#jobs/worker/join-sequence.js';
import { chunksOf, framesIn } from '#jobs/worker/sequence.js';

t.test('chunks cover a sequence once, in order, and evenly', async (t) => {
  const property = fc.property(fc.nat(100), fc.nat(500), fc.integer({ min: 1, max: 60 }), (start, more, size) => {
    const chunks = chunksOf({ frames: { start, end: start + more, fps: 24 } }, size).map(framesIn);
    const lengths = chunks.map(({ length }) => length);
    const [shortest, longest] = [Math.min(...lengths), Math.max(...lengths)];
    const frames = chunks.flat();
    return (
      frames.length === more + 1 &&
      frames.every((frame, i) => frame === start + i) &&
      longest <= size &&
      longest - shortest <= 1
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 8 }));
});

t.test('reports add up work, and say each warning once', async (t) => {
  const warning = { code: 'missing-texture', message: 'a.png' };
  const report = (pipelinesCompiled) => ({
    warnings: [warning],
    timings: { render: 5 },
    stats: { pipelinesCompiled, shadowedLights: 3 },
  });
  const merged = { warnings: [warning], timings: { render: 10 }, stats: { pipelinesCompiled: 3, shadowedLights: 3 } };
  t.same(mergeReports([report(2), report(1)]), merged);
});
