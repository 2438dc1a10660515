// Dawn frees an object only when its wrapper is collected, and the collector does not know how large those are. Models
// of ordinary size set it going often enough, but a run of small ones may never do so.
//
// A collection that is forced between jobs finds none of a job's objects alive, so V8 drops their hidden classes, and
// with them the optimised code of most of the renderer. Making that again takes half a second, so it is the last resort.

const MOST_JOBS_BETWEEN = 32;

/** Gives a function to call after each job, which collects if that has not happened for too long. */
export function collectorBackstop(collect: () => void = () => globalThis.gc?.()): () => void {
  let jobs = 0;
  // Only a full collection clears a weak reference.
  let witness = new WeakRef({});
  return () => {
    const collected = witness.deref() === undefined;
    if (!collected && ++jobs < MOST_JOBS_BETWEEN) return;
    if (!collected) collect();
    jobs = 0;
    witness = new WeakRef({});
  };
}
