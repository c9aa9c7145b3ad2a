// Plain callbacks. Every second one waits for the one registered after it.
import { expectWork, timeEach } from '../measure.js';

export default async function (library, size) {
  const { Dispatcher } = library === 'flux' ? (await import('flux')).default : await import('millrace/core');
  const dispatcher = new Dispatcher();
  let ran = 0;
  const tokens = Array.from({ length: size }, (_, i) =>
    dispatcher.register(i % 2 ? () => void ran++ : () => void (dispatcher.waitFor([tokens[i + 1]]), ran++)),
  );
  const action = { type: 'ANY' };
  const { ns, calls } = timeEach(() => dispatcher.dispatch(action));
  expectWork(ran, calls * size);
  return ns;
}
