'use client';
import * as React from 'react';
import { type Resource, ResourceCache } from '../async/ResourceCache';
import type { ResourceStore } from '../async/ResourceStore';
import type { Untyped } from '../dispatch/actions';
import { refuse } from '../dispatch/errors';
import { KeySource } from '../stores/KeySource';
import { resolve, type StoreClass } from '../stores/source';
import type { StoreCore } from '../stores/StoreCore';
import { useRouter } from './context';
import { useStateFromStores } from './useStateFromStores';

type StoreOrClass<T, Id> = ResourceStore<T, Id, Untyped> | StoreClass<ResourceStore<T, Id, Untyped>>;

function useCached<T, Id>(source: StoreOrClass<T, Id>, id: Id): [Resource<T>, ResourceCache<T, Id>] {
  const core = resolve([source], useRouter())[0].feed as StoreCore<ResourceStore<T, Id, Untyped>>;
  const cache =
    ResourceCache.of<T, Id>(core) ?? refuse('The store of a resource', 'a ResourceStore or its class', source);
  if (id === undefined) refuse(`An id of ${core.name()}`, 'defined', id);
  const resource = useStateFromStores([new KeySource(core, id)], (store) => store.read(id), [id]);
  React.useEffect(() => cache.show(id), [cache, id]);
  return [resource, cache];
}

/**
 * The state of one remote value. After the component commits, it is fetched if missing or stale.
 *
 * @example
 * const { status, data, error } = useResource(ProfileStore, userId);
 */
export function useResource<T, Id>(store: StoreOrClass<T, Id>, id: NoInfer<Id>): Resource<T> {
  return useCached(store, id)[0];
}

const hasData = (resource: Resource<unknown>) => resource.status === 'done' || resource.data !== undefined;

/** The data of one remote value. It suspends until there is some, and throws the error if the first load fails. */
export function useSuspenseResource<T, Id>(store: StoreOrClass<T, Id>, id: NoInfer<Id>): T {
  const [selected, cache] = useCached(store, id);
  // While hydrating, what is selected is what the server sent, and no fetch would ever add to that.
  const resource = hasData(selected) ? selected : cache.read(id);
  if (hasData(resource)) return resource.data as T;
  throw resource.status === 'failed' ? resource.error : cache.suspend(id);
}
