import { derive, SnapshotStore } from 'millrace';
import { type Status, STATUSES, type Ticket } from '../shared/model';
import { columns, server, tickets } from './stores';

type Screen = Partial<Record<Status, { size: number; top: Ticket[] }>>;

/** The top of each column. Reading 100,000 tickets from the cache takes a moment, and this shows meanwhile. */
class FirstScreenStore extends SnapshotStore<Screen> {
  static displayName = 'FirstScreenStore';
  screen: Screen = {};

  initialize() {
    this.screen = this.readSnapshot(1) ?? {};
  }

  takeSnapshot() {
    const data: Screen = {};
    for (const status of STATUSES) {
      const list = columns.group(status).get();
      data[status] = { size: list.size, top: list.slice(0, 12).map((id) => tickets.get(id)!) };
    }
    return { version: 1, data };
  }
}

export const firstScreen = new FirstScreenStore();

/** What stands in for the columns until there are tickets. */
export const standIn = derive([firstScreen, tickets.membership, server], (firstScreen, tickets, server) =>
  !tickets.size && server.getState().progress === 0 ? firstScreen.screen : undefined,
);
