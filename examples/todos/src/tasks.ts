import { task, type TaskActions } from 'millrace';

export const suggest = task('SUGGEST', async ({ signal }): Promise<{ id: string; text: string }[]> => {
  const response = await fetch('/suggestions.json', { signal });
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  return response.json();
});

declare module 'millrace' {
  interface Actions extends TaskActions<typeof suggest> {}
}
