// What a request pays for its scope, beside what it pays React for its page.
import { createScope, ReduceStore } from 'millrace/core';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { expectWork } from '../measure.js';

function scope(size) {
  const stores = Array.from(
    { length: size },
    (_, i) =>
      class extends ReduceStore {
        static displayName = `Store${i}`;
        constructor(dispatcher) {
          super(dispatcher, { LOAD: (_state, { user }) => ({ user }) });
        }
        getInitialState() {
          return null;
        }
      },
  );
  return () => {
    const own = createScope({ stores });
    own.dispatch({ type: 'LOAD', user: 'ada' });
    return Object.keys(own.dehydrate().stores).length;
  };
}

function page(size) {
  const Item = ({ n }) => createElement('li', { className: 'item' }, `Item ${n}`);
  const List = () =>
    createElement(
      'ul',
      null,
      Array.from({ length: size }, (_, n) => createElement(Item, { key: n, n })),
    );
  let items;
  return () => {
    const html = renderToString(createElement(List));
    return (items ??= html.split('<li').length - 1);
  };
}

export default async function (what, size) {
  const run = { scope, page }[what](size);
  expectWork(run(), size);
  // A server returns to the event loop between requests, so each is awaited.
  async function runBatch() {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < 50; calls++) await run();
    return ((performance.now() - start) * 1e6) / calls;
  }
  const times = [];
  for (let i = 0; i < 22; i++) times.push(await runBatch());
  return Math.min(...times.slice(11));
}
