/** @jest-environment jsdom */
import { act, cleanup, fireEvent, render, screen } from '@testing-library/react';
import { destroy } from 'millrace';
import { readFileSync } from 'node:fs';
import ts from 'typescript';

/** Gives a `require` for a page's snippets, by the name on their first line. */
function modulesOf(page) {
  const text = readFileSync(`${__dirname}/../../docs/${page}.md`, 'utf8');
  const blocks = [...text.matchAll(/^```tsx?\n\/\/ (\w+)(\.tsx?)\n([^]*?)^```/gm)];
  const loaded = {};
  return function load(path) {
    const block = blocks.find(([, name]) => path === `./${name}`);
    if (!block) return jest.requireActual(path);
    if (loaded[path]) return loaded[path];
    const { outputText } = ts.transpileModule(block[3], {
      fileName: block[1] + block[2],
      compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, jsx: ts.JsxEmit.ReactJSX },
    });
    new Function('exports', 'require', outputText)((loaded[path] = {}), load);
    return loaded[path];
  };
}

const TODOS = ['Oil the wheel', 'Sweep'].map((text, i) => ({ id: `todo${i}`, text, done: false }));
const ticks = () => screen.getAllByRole<HTMLInputElement>('checkbox').map(({ checked }) => checked);

async function loadAndTick({ App }) {
  globalThis.fetch = async () => ({ ok: true, json: async () => TODOS }) as Response;
  render(<App />);
  const button = screen.getByRole<HTMLButtonElement>('button');
  fireEvent.click(button);
  await act(async () => expect(button.disabled).toBe(true));
  fireEvent.click(await screen.findByLabelText('Sweep'));
  return { isPending: button.disabled, ticks: ticks() };
}

afterEach(() => {
  cleanup();
  destroy();
  localStorage.clear();
});

test.each([
  ['coming-from-redux-toolkit', './ReduxApp'],
  ['coming-from-redux-toolkit', './MillraceApp'],
  ['coming-from-zustand', './ZustandApp'],
  ['coming-from-zustand', './MillraceApp'],
])('in %s, %s loads todos and ticks one', async (page, app) => {
  expect(await loadAndTick(modulesOf(page)(app))).toEqual({ isPending: false, ticks: [false, true] });
});

test("the zustand page's migration takes over what the zustand app saved", async () => {
  const load = modulesOf('coming-from-zustand');
  await loadAndTick(load('./ZustandApp'));
  cleanup();
  const { App } = load('./MillraceApp');
  render(<App />);
  expect(ticks()).toEqual([false, true]);
});
