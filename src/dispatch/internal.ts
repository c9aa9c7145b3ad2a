/** Keys the one record of internals on a dispatcher or store, so that subclasses own every ordinary name. */
export const INTERNAL = /* @__PURE__ */ Symbol('millrace');

/** Keys the method through which a source, or a store class, says what it is for one dispatcher. */
export const RESOLVE = /* @__PURE__ */ Symbol();
