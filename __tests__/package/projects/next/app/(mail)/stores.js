import { EntityStore, ResourceStore } from 'millrace';

export class Letters extends EntityStore {
  static displayName = 'Letters';
  constructor(dispatcher) {
    super(dispatcher, { LETTER: ({ id, text }) => this.set(id, text) });
  }
}

export class Profiles extends ResourceStore {
  static displayName = 'Profiles';
  // Always stale, so that any load which the boundary fails to prevent is counted.
  static maxAge = 0;
  load(id, { env }) {
    return env.profile(id);
  }
}
