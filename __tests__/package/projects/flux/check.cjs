// Uses the app, and prints what was on screen after each step.
const { window } = new (require('jsdom').JSDOM)('<div></div>');
Object.assign(globalThis, { window, document: window.document });
globalThis.navigator ??= window.navigator;
const React = require('react');
const { App, add, clear, renders, isFluxStore } = require('./app.cjs');

const container = document.querySelector('div');
const legacy = { render: (element) => require('react-dom').render(element, container) };
const root = parseInt(React.version) < 18 ? legacy : require('react-dom/client').createRoot(container);
const show = (list) => () => root.render(list ? React.createElement(App, { list }) : null);

(async () => {
  const screens = [];
  for (const step of [
    show('home'),
    () => add('work', 'file'),
    show('work'),
    () => add('work', 'call'),
    clear,
    show(),
    () => add('work', 'late'),
  ]) {
    step();
    await new Promise((resolve) => setTimeout(resolve, 100));
    screens.push(container.textContent);
  }
  console.log(JSON.stringify({ screens, renders: [...new Set(renders)], isFluxStore }));
  process.exit();
})();
