import { warnOnce } from '../dispatch/development';
import { isPlainObject, sameItems } from '../stores/plain';
import type { Link } from '../stores/source';

const contentsByBox = /* @__PURE__ */ new WeakMap<object, unknown[]>();

function contentsOf(value: unknown): unknown[] | undefined {
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  if (value instanceof Set) return [...value];
  if (Object.isFrozen(value)) return undefined;
  if (Array.isArray(value)) return value.slice();
  if (!isPlainObject(value)) return undefined;
  // Read by descriptor: a getter may give something new each time.
  const keys = Object.keys(value);
  return [...keys, ...keys.map((key) => Object.getOwnPropertyDescriptor(value, key)!.value)];
}

/** Warns when a box is kept although the collection in it has changed, as the view then goes stale. */
export function warnIfMutated(box: { value: unknown }, selected: unknown, links: readonly Link[]): void {
  const contents = box.value === selected && contentsOf(selected);
  if (!contents) return;
  const before = contentsByBox.get(box);
  contentsByBox.set(box, contents);
  if (!before || sameItems(before, contents)) return;
  const names = links.map((link) => link.feed.name()).join(', ');
  warnOnce(
    `A selector on ${names} returned the same Map, Set, array or object with changed contents, so its component did not render. ` +
      'Return a copy, replace the value in the store, or pass statesWillNeverBeEqual as the comparator.',
  );
}
