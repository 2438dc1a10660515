import t from 'tap';
import { WarmCache } from '#renderer/cache/warm-cache.js';

t.test('small entries that are used once do not pile up, and one that is used again stays', async (t) => {
  const cache = new WarmCache(2 ** 30);
  let alive = 0;
  const use = (key) => cache.get(key, () => ++alive, { bytes: () => 100, dispose: () => alive-- });
  const counts = [];
  for (let job = 0; job < 3000; job++) {
    await use(`model ${job}`);
    if (job < 2) await use('world');
    cache.endJob();
    counts.push(alive);
  }
  t.equal(counts[2999], counts[1000]);
  t.ok(cache.has('world'));
  t.ok(cache.has('model 2999'));
});

t.test("the last job's entries all stay, however many they are", async (t) => {
  const cache = new WarmCache(2 ** 30);
  for (let i = 0; i < 2000; i++) await cache.get(`mesh ${i}`, () => i, { bytes: () => 100 });
  cache.endJob();
  t.equal(cache.bytes, 200_000);
});
