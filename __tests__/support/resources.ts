import { ResourceStore } from 'millrace/core';
import { deferred } from './helpers';

/** A ResourceStore class whose requests end when the test says so. */
export function manualResource(statics) {
  const requests = [];
  class Profiles extends ResourceStore {
    static displayName = 'Profiles';
    load(id, context) {
      const request = { id, context, ...deferred() };
      requests.push(request);
      return request.promise;
    }
  }
  return { Profiles: Object.assign(Profiles, statics), requests };
}
