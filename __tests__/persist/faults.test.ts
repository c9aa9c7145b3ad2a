import fc from 'fast-check';
import { microtasks } from '../support/helpers';
import { slowStorage, spyStorage, startApp } from '../support/storage';

const step = fc.tuple(
  fc.constantFrom(
    'note',
    'note',
    'note',
    'flush',
    'flush',
    'land',
    'land',
    'land',
    'land',
    'fail',
    'land but fail',
    'time',
    'restart',
    'clear',
  ),
  fc.nat(),
);

test('in 2,000 schedules of failing, stalling and reordered storage calls, flushed data is never lost', async () => {
  jest.useFakeTimers();
  let flushes = 0;
  const check = async (steps) => {
    const data = {};
    /** What a resolved flush has promised, and the user has not deleted since. */
    const promised = new Set();
    const deleted = new Set();
    let storage, app, checked;
    let notes = 0;
    const restart = () => {
      // The old page is gone. A write that it had started may or may not have landed.
      jest.clearAllTimers();
      storage = slowStorage(data);
      app = startApp(storage);
    };
    restart();
    for (const [kind, n] of steps) {
      const take = () => storage.pending.splice(n % storage.pending.length, 1)[0];
      if (kind === 'note') app.note(notes++);
      if (kind === 'land') take()?.land();
      if (kind === 'fail') take()?.fail();
      if (kind === 'land but fail') [take()].forEach((call) => (call?.effect(), call?.fail()));
      if (kind === 'time') jest.runOnlyPendingTimers();
      if (kind === 'restart') restart(n % 2 && take()?.effect());
      if (kind === 'flush') {
        const items = app.items();
        const keep = () => items.forEach((item) => deleted.has(item) || (promised.add(item), flushes++));
        app.flush().then(keep, () => {});
      }
      if (kind === 'clear' && n % 3 === 0) {
        for (let item = 0; item < notes; item++) deleted.add(item);
        promised.clear();
        app.clear();
      }
      await microtasks();
      if (checked === (checked = `${data.k} ${promised.size}`)) continue;
      const reopened = startApp(spyStorage({ ...data }));
      expect(reopened.errors).toEqual([]);
      expect(reopened.items()).toEqual(expect.arrayContaining([...promised]));
      expect(reopened.items()).toEqual([...new Set(reopened.items())].sort((a, b) => a - b));
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 30, size: 'max' }), check), {
    numRuns: 2000,
  });
  expect(flushes).toBeGreaterThan(2000);
});
