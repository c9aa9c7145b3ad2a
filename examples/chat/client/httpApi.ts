import type { Api } from '../shared/model';

export function httpApi(userId: () => string): Api {
  const call = (method: keyof Api) => async (argument?: unknown, signal?: AbortSignal) => {
    const response = await fetch(`/api/${method}?user=${encodeURIComponent(userId())}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ argument }),
      signal,
    });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  };
  return {
    session: call('session'),
    messages: call('messages'),
    search: call('search'),
    profile: call('profile'),
    send: call('send'),
  };
}
