import type { Untyped } from '../dispatch/actions';

/**
 * Returns `Class` with a plain function as its constructor, so that ES5 code can extend it with
 * `Class.call(this)`, which a native class refuses. `construct` does all the work of the
 * constructor, that of any superclass included, on the object that it is given.
 */
export function callable<Class extends abstract new (...args: Untyped[]) => object>(
  Class: Class,
  construct: (instance: Untyped, ...args: ConstructorParameters<Class>) => void,
): Class {
  function Callable(this: object, ...args: ConstructorParameters<Class>) {
    construct(this, ...args);
  }
  Callable.prototype = Class.prototype;
  Callable.prototype.constructor = Callable;
  Object.defineProperty(Callable, 'name', { value: Class.name, configurable: true });
  return Object.setPrototypeOf(Callable, Object.getPrototypeOf(Class));
}

/** A bound or proxied class hides its source, and is taken for native. */
const isNative = (Class: unknown) => /^class\b|\[native code\]/.test(Function.prototype.toString.call(Class));

/** A subclass of a native or compiled class, which either kind can extend in turn. `construct` runs after `super`. */
export function callableSubclass(Base: Untyped, construct: (instance: Untyped, ...args: Untyped[]) => void): Untyped {
  function Subclass(this: object, ...args: unknown[]) {
    // A native class can't set up an existing object. Compilers go on with the one that `super` returns.
    const instance = isNative(Base)
      ? Reflect.construct(Base, args, new.target || this.constructor)
      : Base.apply(this, args) || this;
    construct(instance, ...args);
    return instance;
  }
  Subclass.prototype = Object.create(Base.prototype, {
    constructor: { value: Subclass, writable: true, configurable: true },
  });
  return Object.setPrototypeOf(Subclass, Base);
}
