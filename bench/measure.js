export const median = (values) => [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];

/**
 * Nanoseconds for one call of `step`: the median of batches, after as many to warm up.
 * `step` is passed how many calls came before it.
 */
export function timeEach(step, { batchMs = 25, batches = 11 } = {}) {
  let calls = 0;
  function runBatch(size) {
    const start = performance.now();
    for (let i = 0; i < size; i++) step(calls++);
    return performance.now() - start;
  }
  let size = 1;
  while (runBatch(size) < batchMs) size *= 2;
  const times = Array.from({ length: batches * 2 }, () => runBatch(size)).slice(batches);
  return { ns: (median(times) * 1e6) / size, calls };
}

/** A figure counts only if the library did all the work. */
export function expectWork(actual, expected) {
  if (JSON.stringify(actual) !== JSON.stringify(expected))
    throw new Error(`It did ${actual}, where ${expected} was due.`);
}
