import type { QueryClient } from '@tanstack/query-core';

/** Cancels and empties all queries. `client.clear()` is not enough: mounted views would go on showing their data. */
export function forgetQueries(client: QueryClient): void {
  const cache = client.getQueryCache();
  for (const query of cache.getAll()) {
    if (!query.getObserversCount()) {
      cache.remove(query);
      continue;
    }
    query.reset();
    // That goes back to its `initialData`, which was the last user's.
    if (query.state.data !== undefined) query.setState({ data: undefined, dataUpdatedAt: 0, status: 'pending' });
  }
  client.getMutationCache().clear();
}
