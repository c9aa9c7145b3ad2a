import { useScope, useStateFromStores } from 'millrace';
import type { MouseEvent } from 'react';
import { channelPath } from '../model';
import { selectChannel } from '../selectChannel';
import { ChannelStore, SessionStore } from '../stores';

export function Sidebar() {
  const scope = useScope();
  const ids = useStateFromStores([ChannelStore], (store) => store.ids());
  const { userId, channelId, isOnline } = useStateFromStores([SessionStore], (store) => store.getState());

  function open(event: MouseEvent, id: string) {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    history.pushState(null, '', channelPath(id, userId));
    selectChannel(scope, id);
  }

  function logOut() {
    history.replaceState(null, '', '/');
    // This aborts what is being sent, empties the stores and deletes the saved drafts.
    void scope.reset();
  }

  return (
    <nav>
      <h1>Millrace chat</h1>
      {ids.map((id) => (
        <a
          key={id}
          href={channelPath(id, userId)}
          aria-current={id === channelId ? 'page' : undefined}
          onClick={(event) => open(event, id)}
        >
          # {id}
        </a>
      ))}
      <form action={`/channels/${channelId}`}>
        <p className={isOnline ? 'status online' : 'status'}>
          {userId} · {isOnline ? 'online' : 'offline'}
        </p>
        <input name="user" aria-label="Switch user" placeholder="Switch user" pattern="[\w\-]{1,24}" required />
      </form>
      <button onClick={logOut}>Log out</button>
    </nav>
  );
}
