// An app written against flux, in its newer style and its older one. It knows nothing of Millrace.
const { EventEmitter } = require('events');
const { Dispatcher } = require('flux');
const FluxStore = require('flux/lib/FluxStore');
const { Container, ReduceStore } = require('flux/utils');
const React = require('react');

const dispatcher = Object.assign(new Dispatcher(), {
  handleViewAction(action) {
    this.dispatch({ source: 'VIEW', action });
  },
});
const add = (list, text) => dispatcher.handleViewAction({ actionType: 'ADD', list, text });

const TotalStore = Object.assign({ total: 0 }, EventEmitter.prototype);
TotalStore.dispatchToken = dispatcher.register(() => {
  dispatcher.waitFor(Object.values(lists).map((store) => store.getDispatchToken()));
  TotalStore.total = lists.home.getState().length + lists.work.getState().length;
  TotalStore.emit('change');
});

class ListStore extends ReduceStore {
  getInitialState() {
    return [];
  }
  reduce(items, { action }) {
    if (action.actionType === 'CLEAR') return [];
    return action.actionType === 'ADD' && lists[action.list] === this ? [...items, action.text] : items;
  }
}
const lists = { home: new ListStore(dispatcher), work: new ListStore(dispatcher) };

/** As a compiler writes a class for ES5, since flux can't wrap a native one. */
function component(statics, methods) {
  function Component(props) {
    React.Component.call(this, props);
    this.state = { own: 'own' };
  }
  Component.prototype = Object.assign(Object.create(React.Component.prototype), { constructor: Component }, methods);
  return Object.assign(Component, statics);
}

const renders = [];
const Item = Container.createFunctional(
  ({ text }) => `[${text}]`,
  ({ list }) => [lists[list]],
  (_prevState, { list, index }) => ({ text: lists[list].getState()[index].toUpperCase() }),
  { withProps: true },
);
const List = Container.create(
  component(
    {
      getStores: ({ list }) => [lists[list]],
      calculateState: (prevState, { list }) => ({
        list,
        items: lists[list].getState(),
        first: prevState ? prevState.first : list,
      }),
    },
    {
      componentDidMount: () => add('home', 'mounted'),
      render() {
        const { list, items, first, own } = this.state;
        renders.push(`${this.props.list}=${list}`);
        return [`${own} ${first} `, items.map((_, index) => React.createElement(Item, { key: index, list, index }))];
      },
    },
  ),
  { withProps: true },
);
const Total = component(null, {
  componentDidMount() {
    TotalStore.on('change', () => this.forceUpdate());
    this.token = dispatcher.register(({ source }) => this.setState({ own: source }));
  },
  componentWillUnmount() {
    dispatcher.unregister(this.token);
    TotalStore.removeAllListeners();
  },
  render() {
    return `${TotalStore.total} ${this.state.own} `;
  },
});

const App = ({ list }) => [React.createElement(Total, { key: 0 }), React.createElement(List, { key: 1, list })];
const clear = () => dispatcher.handleViewAction({ actionType: 'CLEAR' });
module.exports = { App, add, clear, renders, isFluxStore: lists.home instanceof FluxStore };
