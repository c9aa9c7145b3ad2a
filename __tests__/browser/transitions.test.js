import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { bundle, eventually, root, serveScripts, withBrowser } from './support.js';

const newProfile = withBrowser();
const docs = {
  name: 'docs',
  setup(build) {
    build.onResolve({ filter: /^docs:/ }, ({ path }) => ({ path: path.slice(5), namespace: 'docs' }));
    build.onLoad({ filter: /./, namespace: 'docs' }, ({ path }) => ({
      contents: readFileSync(`${root}/docs/react.md`, 'utf8').split(`// ${path}\n`)[1].split('```')[0],
      loader: 'tsx',
      resolveDir: root,
    }));
  },
};
const url = await serveScripts(
  await bundle(`${import.meta.dirname}/pages/transitions.jsx`, { minify: true, plugins: [docs] }),
);

/** Each screen is what the input holds, and then what the 50 slow cells show. */
async function expectScreens(t, query, act, screens) {
  const page = await (await newProfile(t)).open(url + query);
  await page.waitForSelector('i', { state: 'attached' });
  await page.evaluate(act);
  await eventually(() => page.evaluate(() => window.screens), screens);
}

function typeDuringTransition() {
  window.meanwhile = () => window.type('a');
  window.sendInTransition('ADD');
}

function doubleDuringTransition() {
  window.meanwhile = () => document.querySelector('button').click();
  window.sendInTransition('ADD');
}

test('with the hook, a dispatch in a transition is rendered before any input', (t) =>
  expectScreens(t, '?hook', typeDuringTransition, ['|3', '|4', 'a|4']));

test('with the mirror, input is shown while the transition renders', (t) =>
  expectScreens(t, '', typeDuringTransition, ['|3', 'a|3', 'a|4']));

test('with the mirror, an urgent action is shown ahead of a pending one, and then both in their order', (t) =>
  expectScreens(t, '', doubleDuringTransition, ['|3', '|6', '|8']));

test('with useDeferredValue, typing on abandons the slow render of the earlier text', (t) =>
  expectScreens(
    t,
    '?deferred',
    () => {
      window.meanwhile = () => window.type('b');
      window.type('a');
    },
    ['|', 'ab|ab'],
  ));
