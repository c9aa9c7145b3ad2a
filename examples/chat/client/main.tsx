import { createScope, deserialize, serialize } from 'millrace';
import { connectDevtools, logActions, record } from 'millrace/devtools';
import { hydrateRoot } from 'react-dom/client';
import { App } from '../shared/components/App';
import { selectChannel } from '../shared/selectChannel';
import { ProfileStore, SessionStore, stores } from '../shared/stores';
import { httpApi } from './httpApi';
import { connectSocket } from './socket';
import './style.css';

const scope = createScope({
  stores,
  state: deserialize(document.getElementById('state')!.textContent),
  env: { api: httpApi((): string => scope.get(SessionStore).getState().userId) },
});

// A profile counts its user's messages. The socket tells of every new one, including our own.
scope.dispatcher.subscribe('SOCKET_MESSAGES', ({ page }) =>
  page.users.forEach(({ id }) => scope.get(ProfileStore).invalidate(id)),
);

// A production build drops this branch, and with it all of millrace/devtools.
if (import.meta.env.DEV) {
  connectDevtools(scope, { name: 'Chat' });
  logActions(scope);
  // In the console, chat.recorder.stop() gives all that has happened.
  Object.assign(window, { chat: { scope, recorder: record(scope), serialize } });
}

hydrateRoot(document.getElementById('root')!, <App scope={scope} />);
connectSocket(scope);
addEventListener('popstate', () => {
  if (scope.get(SessionStore).getState().userId)
    selectChannel(scope, decodeURIComponent(location.pathname.split('/')[2]));
});
