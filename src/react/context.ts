'use client';
import * as React from 'react';
import { dispatcher } from '../dispatch/Dispatcher';
import { INTERNAL } from '../dispatch/internal';
import type { Router } from '../dispatch/Router';
import type { KeySource } from '../stores/KeySource';
import type { Sources } from '../stores/source';
import type { AnyStore } from '../stores/Store';

let context: React.Context<Router> | undefined;

/** Made at first use: React's build for server components has no `createContext`. */
export const routerContext = (): React.Context<Router> => (context ||= React.createContext(dispatcher[INTERNAL]));

export const useRouter = (): Router => React.useContext(routerContext());

/** Looked up by a variable: webpack fails a build that names an export which an older React lacks. */
export const optionalExport = <Name extends keyof typeof React>(name: Name): (typeof React)[Name] | undefined =>
  React[name];

/** The store behind a source that is a store, or a key of one. */
const coreOf = (source: object) => (source as AnyStore)[INTERNAL] || (source as Partial<KeySource<unknown>>).feed;

/**
 * The router that `sources` resolve in. Stores and keys know theirs, and where React lets it, the
 * context is then left unread: a component that reads one slows each update of its siblings, as the
 * benchmark of 10,000 keyed rows shows.
 */
export function useRouterFor(sources: Sources): Router {
  const own =
    sources.length > 0 &&
    sources.every((source) => typeof source === 'object' && coreOf(source)) &&
    coreOf(sources[0])!.router;
  const readConditionally = optionalExport('use');
  const provided = own && readConditionally ? own : (readConditionally || React.useContext)(routerContext());
  return own || provided;
}
