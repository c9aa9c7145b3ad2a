// The main job: a store that an action changes, shown by a hook and by connectStores.
module.exports = function createJob({ connectStores, dispatcher, Store, useStateFromStores }, { createElement }) {
  let count = 0;
  const store = new Store(dispatcher, { ADD: () => ++count });
  const Label = connectStores([store], () => ({ count }))((props) => props.count);
  const add = () => dispatcher.dispatch({ type: 'ADD' });
  const App = () =>
    createElement('button', { onClick: add }, `${useStateFromStores([store], () => count)} and `, createElement(Label));
  return { add, element: createElement(App) };
};
