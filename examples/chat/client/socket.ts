import type { Scope } from 'millrace';
import { SessionStore } from '../shared/stores';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;

/** Turns socket events into actions, until a logout. On each connection the server first sends what was missed. */
export function connectSocket(scope: Scope, retryMs = FIRST_RETRY_MS): void {
  const session = scope.get(SessionStore);
  const { userId, heardUpTo } = session.getState();
  if (!userId) return;
  const socket = new WebSocket(`ws://${location.host}/socket?user=${encodeURIComponent(userId)}&since=${heardUpTo}`);
  const stopWatching = session.addChangeListener(() => {
    if (session.getState().userId) return;
    socket.onmessage = socket.onclose = null;
    socket.close();
    stopWatching();
  });
  socket.onopen = () => {
    retryMs = FIRST_RETRY_MS;
    scope.dispatch({ type: 'SOCKET_STATUS', isOnline: true });
  };
  socket.onmessage = ({ data }) => scope.dispatch({ type: 'SOCKET_MESSAGES', page: JSON.parse(data) });
  socket.onclose = () => {
    stopWatching();
    setTimeout(() => connectSocket(scope, Math.min(retryMs * 2, LONGEST_RETRY_MS)), retryMs);
    scope.dispatch({ type: 'SOCKET_STATUS', isOnline: false });
  };
}
