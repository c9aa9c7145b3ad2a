/** The one source interface, under hooks, derived values and containers. */
import type { Untyped } from '../dispatch/actions';
import type { Dispatcher } from '../dispatch/Dispatcher';
import { expectFunction, refuse } from '../dispatch/errors';
import { RESOLVE } from '../dispatch/internal';
import { clock } from '../dispatch/queue';
import type { Router } from '../dispatch/Router';
import type { Listener } from './Channel';

/** A store's or derived value's internals, as their readers see them. */
export interface Feed<Value = unknown> {
  name(): string;
  read(): Value;
  /** A time after which it has not changed. */
  changedAt(key: unknown): number;
  listen(listener: Listener, key: unknown, since: number): void;
  unlisten(listener: Listener, key: unknown): void;
}

/** A feed, or one key of it. */
export interface Link<Value = unknown> {
  readonly feed: Feed<Value>;
  readonly key?: unknown;
}

/** A store, one key of a store, or a derived value. A selector is passed its `Value`. */
export interface Source<Value = unknown> {
  [RESOLVE](router: Router): Link<Value>;
  /** Calls `listener` after each change. Returns the way to stop. */
  addChangeListener(listener: () => void): () => void;
}

/** A store class that a scope can build from a dispatcher alone. */
export type StoreClass<Instance = unknown> = (new (dispatcher: Dispatcher<Untyped>) => Instance) & {
  readonly [RESOLVE]: unknown;
};

/** What a sources array may hold. */
export type Sources = readonly (Source | StoreClass)[];

/** What a source stands for: the store (for a key or a class too), or the derived value. */
export type ValueOf<S> =
  S extends StoreClass<infer Instance>
    ? Instance
    : S extends { [RESOLVE](router: Router): Link<infer Value> }
      ? Value
      : never;

/** What a selector is passed for the sources `S`. */
export type ValuesOf<S extends Sources> = { -readonly [I in keyof S]: ValueOf<S[I]> };

export function expectSources(sources: unknown): void {
  if (!Array.isArray(sources)) refuse('Sources', 'an array', sources);
  for (let i = 0; i < sources.length; i++) {
    if (!sources[i]?.[RESOLVE]) refuse(`sources[${i}]`, 'a store, key or derived value', sources[i]);
  }
}

export function resolve(sources: Sources, router: Router): Link[] {
  expectSources(sources);
  return sources.map((source) => (source as Source)[RESOLVE](router));
}

export const sameLink = (a: Link, b: Link): boolean =>
  a.feed === b.feed && (a.key === b.key || Object.is(a.key, b.key));

export function lastChange(links: readonly Link[]): number {
  let last = 0;
  for (const { feed, key } of links) last = Math.max(last, feed.changedAt(key));
  return last;
}

export const readAll = (links: readonly Link[]): unknown[] => links.map((link) => link.feed.read());

/** Calls `callback` for any change from now on, even one made by the action in progress. */
export function watch(links: readonly Link[], callback: () => void): () => void {
  const listener = { callback, heardAt: clock };
  for (const { feed, key } of links) feed.listen(listener, key, 0);
  return () => {
    for (const { feed, key } of links) feed.unlisten(listener, key);
  };
}

/** One record for each function, so that it is called once a round, whatever it listens to. */
const listeners = /* @__PURE__ */ new WeakMap<() => void, Listener>();

export function addListener(link: Link, callback: () => void): () => void {
  expectFunction(callback, 'A listener');
  if (!listeners.has(callback)) listeners.set(callback, { callback, heardAt: 0 });
  link.feed.changedAt(link.key);
  link.feed.listen(listeners.get(callback)!, link.key, clock);
  return () => removeListener(link, callback);
}

export function removeListener({ feed, key }: Link, callback: () => void): void {
  const listener = listeners.get(callback);
  if (listener) feed.unlisten(listener, key);
}
