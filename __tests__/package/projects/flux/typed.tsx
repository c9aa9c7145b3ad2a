/* eslint-disable @typescript-eslint/no-require-imports -- as code for flux is written */
import type { EventSubscription } from 'fbemitter';
import * as Flux from 'flux';
import { Container, Mixin, ReduceStore, Store } from 'flux/utils';
import * as React from 'react';
import DeepDispatcher = require('flux/lib/Dispatcher');
import DeepContainer = require('flux/lib/FluxContainer');
import DeepStore = require('flux/lib/FluxStore');

type Payload = { source: 'VIEW'; action: { by: number } };

class AppDispatcher extends Flux.Dispatcher<Payload> {
  handleViewAction(by: number) {
    this.dispatch({ source: 'VIEW', action: { by } });
  }
}
const dispatcher: DeepDispatcher<Payload> = new AppDispatcher();

class Counter extends ReduceStore<number, Payload> {
  getInitialState() {
    return 0;
  }
  reduce(state: number, { action }: Payload) {
    return state + action.by;
  }
}

class Names extends Store<Payload> {
  // Names that the core Store has for other things.
  key = 1;
  getName(id: number): string {
    return `${id} ${this.__className}`;
  }
  addChangeListener(callback: () => void): EventSubscription {
    return this.addListener(callback);
  }
  protected __onDispatch() {
    this.__dispatcher.waitFor([counter.getDispatchToken()]);
    if (counter.hasChanged()) this.__emitChange();
    this.__emitter.emit(this.__changeEvent);
  }
}

const counter = new Counter(dispatcher);
const stores: DeepStore<Payload>[] = [counter, new Names(dispatcher)];

class View extends React.Component<{ label: string }, { count: number }> {
  static getStores(): Container.StoresList {
    return stores;
  }
  static calculateState() {
    return { count: counter.getState() };
  }
}
const mixinOptions: Mixin.Options = { withProps: true };
const options: Container.RealOptions = { withProps: true };
const App = Container.create(View, options);
const Deep = DeepContainer.create<{ label: string }, { count: number }>(View);
const Functional = Container.createFunctional(
  ({ count }: { count: number }) => <b>{count}</b>,
  View.getStores,
  View.calculateState,
);

export const uses = [<App label="a" />, <Deep label="b" />, Functional, Mixin(stores, mixinOptions)];
