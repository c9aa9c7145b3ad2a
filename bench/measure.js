/**
 * Nanoseconds for one call of `step`: the fastest of some batches, after as many to warm up. Each
 * is long enough to pay for its own garbage; the slower ones measure what else the machine was doing.
 * `step` is passed how many calls came before it.
 */
export function timeEach(step, { batchMs = 25, batches = 10 } = {}) {
  let calls = 0;
  function runBatch(size) {
    const start = performance.now();
    for (let i = 0; i < size; i++) step(calls++);
    return performance.now() - start;
  }
  let size = 1;
  // Twice, or one long garbage collection would leave the batches too short to warm anything up.
  while (runBatch(size) < batchMs || runBatch(size) < batchMs) size *= 2;
  const times = Array.from({ length: batches * 2 }, () => runBatch(size)).slice(batches);
  return { ns: (Math.min(...times) * 1e6) / size, calls };
}

/** A figure counts only if the library did all the work. */
export function expectWork(actual, expected) {
  if (JSON.stringify(actual) !== JSON.stringify(expected))
    throw new Error(`It did ${actual}, where ${expected} was due.`);
}
