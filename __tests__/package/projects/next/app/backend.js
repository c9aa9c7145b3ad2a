// Next.js bundles pages, route handlers and client components apart, so they share the log through a global.
export const loads = (globalThis.loads ??= []);

export function profile(where, user, id) {
  return `${id} for ${user ?? 'a guest'}, load ${loads.push(`${where} ${id}`)}`;
}
