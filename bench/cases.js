// Each contender is [label, work, library, size]. Each goal is a ratio of two contenders' figures.
const atLeast = (label, slower, faster, least) => ({ label, over: [slower, faster], least });
const atMost = (label, slower, faster, most) => ({ label, over: [slower, faster], most });
const each = (work, size, ...libraries) => libraries.map((library) => [library, work, library, size]);

export const cases = [
  {
    name: 'stores',
    title: '200 stores with one listener each; each action is handled by 2',
    isCharted: true,
    contenders: [
      ...each('stores', 200, 'millrace', 'zustand', 'dispatchr', 'redux', 'flux'),
      ['millrace, 2,000 stores', 'stores', 'millrace', 2000],
    ],
    goals: [
      atLeast('flux ÷ millrace', 'flux', 'millrace', 150),
      atLeast('redux ÷ millrace', 'redux', 'millrace', 100),
      atLeast('dispatchr ÷ millrace', 'dispatchr', 'millrace', 5),
      atLeast('zustand ÷ millrace', 'zustand', 'millrace', 1),
      atMost('2,000 ÷ 200 stores', 'millrace, 2,000 stores', 'millrace', 2),
    ],
  },
  {
    name: 'callbacks',
    title: '200 plain callbacks, half using waitFor',
    contenders: each('callbacks', 200, 'millrace', 'flux'),
    goals: [atLeast('flux ÷ millrace', 'flux', 'millrace', 5)],
  },
  {
    name: 'update',
    title: 'Chromium: one of 10,000 rows changes',
    inBrowser: true,
    isCharted: true,
    contenders: each(
      'update',
      10_000,
      'millrace',
      'useState',
      'useSyncExternalStore',
      'jotai',
      'MobX',
      'millrace, whole store',
      'zustand',
      'react-redux',
    ),
    goals: [
      atLeast('zustand ÷ millrace', 'zustand', 'millrace', 8),
      atLeast('jotai ÷ millrace', 'jotai', 'millrace', 1),
      atLeast('MobX ÷ millrace', 'MobX', 'millrace', 1),
      atMost('millrace ÷ useState', 'millrace', 'useState', 1.3),
      atLeast('zustand ÷ whole store', 'zustand', 'millrace, whole store', 1),
      atLeast('react-redux ÷ whole store', 'react-redux', 'millrace, whole store', 1),
    ],
  },
  {
    name: 'mount',
    title: 'Chromium: mounting and unmounting 10,000 rows',
    inBrowser: true,
    contenders: [
      ...each('mount', 10_000, 'millrace', 'react-redux'),
      ['millrace, 100,000 rows', 'mount', 'millrace', 100_000],
      ['useState', 'mount', 'useState', 10_000],
      ['useState, 100,000 rows', 'mount', 'useState', 100_000],
    ],
    goals: [
      atLeast('react-redux ÷ millrace', 'react-redux', 'millrace', 1),
      atMost('100,000 ÷ 10,000 rows', 'millrace, 100,000 rows', 'millrace', 15),
    ],
  },
  {
    name: 'entities',
    title: 'One write to an EntityStore',
    contenders: ['write', 'transaction'].flatMap((how) => [
      [`${how}, 10,000 rows`, 'entities', how, 1e4],
      [`${how}, 1,000,000 rows`, 'entities', how, 1e6],
    ]),
    goals: ['write', 'transaction'].map((how) =>
      atMost(`${how}, large ÷ small`, `${how}, 1,000,000 rows`, `${how}, 10,000 rows`, 2),
    ),
  },
  {
    name: 'persistence',
    title: 'Saving and loading',
    contenders: ['save', 'load'].flatMap((what) =>
      [1, 10].map((size) => [`${what} ${size} MB`, 'persistence', what, size]),
    ),
    goals: ['save', 'load'].map((what) => atMost(`${what}, 10 ÷ 1 MB`, `${what} 10 MB`, `${what} 1 MB`, 15)),
  },
  {
    name: 'burst',
    title: '10,000 actions in one burst on a persisted store',
    isCount: true,
    contenders: [['writes', 'persistence', 'burst', 10_000]],
    goals: [{ label: 'writes', over: ['writes'], most: 1 }],
  },
  {
    name: 'request',
    title: 'A scope of 20 stores, one action that all handle, and dehydrate',
    contenders: [
      ['scope', 'request', 'scope', 20],
      ['rendering 1,000 elements', 'request', 'page', 1000],
    ],
    goals: [atMost('scope ÷ rendering', 'scope', 'rendering 1,000 elements', 0.05)],
  },
];
