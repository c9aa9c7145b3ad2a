import { warnOnce } from '../dispatch/development';

/** The classes that are written without a codec, by the tag that their instances have. */
const BUILT_IN = /^(Map|Set|Array|Date|RegExp|URL|URLSearchParams|ArrayBuffer|DataView|(Big|Float|Int|Uint)\w+Array)$/;

/** In development: an instance of a subclass is still written, since to refuse it would lose the state around it. */
export function warnOfSubclass(value: unknown): false {
  if (typeof value !== 'object' || !value) return false;
  const base = Object.prototype.toString.call(value).slice(8, -1);
  const name = base === 'Object' ? base : value.constructor?.name;
  if (name !== base && name !== undefined && BUILT_IN.test(base)) {
    warnOnce(
      `The state holds an instance of ${name || 'a class'}, which extends ${base} and will be read back as a plain ${base}. Give it a codec.`,
    );
  }
  return false;
}
