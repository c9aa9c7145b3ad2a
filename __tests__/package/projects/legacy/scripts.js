// Loads flux's two scripts as a page does, before React, and then as AMD modules.
const { readFileSync } = require('fs');
const { createContext, runInContext } = require('vm');
const React = require('react');
const { create } = require('react-test-renderer');

function exercise({ Dispatcher }, { Container, ReduceStore }) {
  class Count extends ReduceStore {
    getInitialState() {
      return 0;
    }
    reduce(count) {
      return count + 1;
    }
  }
  const dispatcher = new Dispatcher();
  const stores = [new Count(dispatcher), new Count(dispatcher)];
  const renders = [];
  const App = Container.createFunctional(
    ({ text }) => (renders.push(text), text),
    () => stores,
    () => ({ text: stores.map((store) => store.getState()).join('+') }),
  );
  create(React.createElement(App));
  dispatcher.dispatch({});
  console.log(renders.join());
}

function load(suffix, page) {
  createContext(page);
  for (const name of ['Flux', 'FluxUtils'])
    runInContext(readFileSync(`node_modules/flux/dist/${name}${suffix}.js`, 'utf8'), page);
  return page;
}

for (const suffix of ['', '.min']) {
  const page = Object.assign(load(suffix, { console }), { React });
  exercise(page.Flux, page.FluxUtils);
}
const modules = [];
const define = (names, factory) => modules.push(factory(...names.map((name) => require(name))));
load('', { console, define: Object.assign(define, { amd: true }) });
exercise(...modules);
exercise(require('flux/dist/Flux.js'), require('flux/dist/FluxUtils'));
exercise(require('./node_modules/flux/dist/Flux.js'), require('./node_modules/flux/dist/FluxUtils.js'));
