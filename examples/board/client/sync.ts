/** Keeps the tickets in step with the cache and the server, for as long as someone is logged in. */
import { defaultScope, dispatcher, Emitter, indexedDbStorage, persist } from 'millrace';
import { applyFilter } from './commands';
import { isActive } from './filter';
import { firstScreen } from './firstScreen';
import { timeActions } from './meters';
import { type Page, Socket } from './Socket';
import { history, session, tickets, view } from './stores';

const CHECKPOINT_MS = 2000;
const storage = indexedDbStorage({ name: 'board' });

/** Each change is an action of its own, and views hear of a whole page at once. */
function onPage({ changes, isFresh, progress }: Page): void {
  timeActions(() =>
    Emitter.batched(() => {
      if (isFresh) {
        dispatcher.dispatch({ type: 'TICKETS_OUTDATED' });
        history.clear();
      }
      for (const change of changes) dispatcher.dispatch({ type: 'TICKET_PUSHED', change });
      dispatcher.dispatch({ type: 'CONNECTION', progress });
    }),
  );
}

/** Shows the cache, and then follows the server from where the cache ends. Returns the way to stop. */
function start(): () => void {
  const { cachedUpTo } = session.getState();
  const cache = persist(tickets, { key: 'tickets', storage });
  const socket = new Socket({
    onPage,
    onSettings: (settings) => dispatcher.dispatch({ type: 'SETTINGS', settings }),
    onOffline: () => dispatcher.dispatch({ type: 'CONNECTION', progress: 'offline' }),
  });
  defaultScope.env = { socket };
  let [isStopped, isWriter] = [false, true];

  /** The cursor is saved only after the tickets that it covers. */
  async function checkpoint() {
    const { cursor } = socket;
    if (!isWriter) return;
    // A snapshot is of what shows, which may include a change that the server has yet to accept.
    await Promise.all([cache.flush(), socket.isSaving || firstScreen.save()]).then(
      () => isWriter && dispatcher.dispatch({ type: 'CACHE_SAVED', cursor }),
      () => {}, // It has been reported.
    );
    setTimeout(checkpoint, CHECKPOINT_MS);
  }

  function stopWriting() {
    isWriter = false;
    cache.stop();
  }

  // Every tab hears the same server, so only the newest writes the cache. One that lagged would write old tickets.
  navigator.locks
    .request('board-cache', { steal: true }, () => new Promise(() => {}))
    .catch(() => cache.ready.then(stopWriting));

  cache.ready.then(() => {
    if (isStopped) return;
    socket.open(tickets.size ? cachedUpTo : null);
    setTimeout(checkpoint, CHECKPOINT_MS);
    const { filter } = view.getState();
    if (isActive(filter)) applyFilter(filter);
  });

  return () => {
    isStopped = true;
    socket.close();
    stopWriting();
  };
}

/** Starts at a login, and forgets all at a logout, in whichever tab that happens. */
export function followSession(): void {
  let stop: (() => void) | undefined;
  session.addConditionalChangeListener(() => {
    if (session.getState().user) stop ??= start();
    else if (stop) {
      const end = stop;
      stop = undefined;
      defaultScope.reset();
      end();
    }
  });
}
