'use client';
import * as React from 'react';
import { expectFunction, fail, refuse } from '../dispatch/errors';
import { sameItems, shallowEqual } from '../stores/plain';
import { resolve, sameLink, type Sources, type ValuesOf, watch } from '../stores/source';
import { useRouter } from './context';
import { type IsEqual, type Select, Selection } from './Selection';

/** Looked up by a variable: webpack fails a build that names an export which React 16 or 17 lacks. */
const EXTERNAL_STORE_HOOK = /* @__PURE__ */ String('useSyncExternalStore') as 'useSyncExternalStore';

interface Selections {
  /** The one on screen. */
  committed?: Selection;
  /** The one last rendered, which React may yet throw away. */
  latest?: Selection;
}

/**
 * Selects from stores, and renders again when the result changes. `select` runs when a source
 * changes, and on a render where `deps` changed or is left out.
 *
 * @example
 * const message = useStateFromStores([messages.key(id)], (store) => store.get(id), [id]);
 */
export function useStateFromStores<const S extends Sources, Value>(
  sources: S,
  select: (...values: ValuesOf<S>) => Value,
  deps?: readonly unknown[] | null,
  isEqual: (a: NoInfer<Value>, b: NoInfer<Value>) => boolean = Object.is,
): Value {
  const useExternalStore = React[EXTERNAL_STORE_HOOK];
  if (!useExternalStore)
    fail('REACT_VERSION', `Hooks need React 18 or later, not ${React.version}. Use Container from millrace/utils.`);
  expectFunction(select, 'A selector');
  expectFunction(isEqual, 'isEqual');
  if (deps && !Array.isArray(deps)) refuse('deps', 'an array', deps);

  const router = useRouter();
  const links = resolve(sources, router);
  const selections = React.useRef<Selections>({}).current;
  const hasLinks = (old?: Selection) =>
    !!old &&
    old.router === router &&
    old.links.length === links.length &&
    old.links.every((link, i) => sameLink(link, links[i]));
  const fits = (old?: Selection) => deps && old && old.deps && sameItems(old.deps, deps) && hasLinks(old) && old;
  const before = selections.committed || selections.latest;
  const selection = (selections.latest =
    fits(before) ||
    fits(selections.latest) ||
    new Selection(
      router,
      sources,
      links,
      hasLinks(before) ? before!.subscribe : watch.bind(undefined, links),
      deps,
      select as Select,
      isEqual as IsEqual,
      before && before.box,
    ));

  React.useEffect(() => {
    selections.committed = selection;
    selection.select = select as Select;
    selection.isEqual = isEqual as IsEqual;
  });
  const { value } = useExternalStore(selection.subscribe, selection.getSnapshot, selection.getServerSnapshot);
  React.useDebugValue(value);
  return value as Value;
}

/** `useStateFromStores` for a selector that builds an array. It renders when an item differs. */
export function useStateFromStoresArray<const S extends Sources, Value extends readonly unknown[] | []>(
  sources: S,
  select: (...values: ValuesOf<S>) => Value,
  deps?: readonly unknown[] | null,
): Value {
  return useStateFromStores(sources, select, deps, shallowEqual);
}

/** `useStateFromStores` for a selector that builds an object. It renders when a field differs. */
export function useStateFromStoresObject<const S extends Sources, Value extends object>(
  sources: S,
  select: (...values: ValuesOf<S>) => Value,
  deps?: readonly unknown[] | null,
): Value {
  return useStateFromStores(sources, select, deps, shallowEqual);
}
