import { dispatcher, useStateFromStores, useTaskStatus } from 'millrace';
import { type DragEvent, memo, useEffect, useEffectEvent, useState } from 'react';
import { type Status, STATUSES } from '../../shared/model';
import { save } from '../actions';
import { applyFilter, columnOf, move, openEditor, select } from '../commands';
import { standIn } from '../firstScreen';
import { server, view } from '../stores';
import { Card, DRAG_TYPE, Face } from './Card';
import { Icon, StatusIcon } from './icons';
import { ROW_HEIGHT, useRowWindow } from './useRowWindow';

const counts = new Intl.NumberFormat('en');

const useColumn = (status: Status) => useStateFromStores([view], (view) => columnOf(status, view.getState().filter));

const useStandIn = (status: Status) => useStateFromStores([standIn], (screen) => screen?.[status], [status]);

function Count({ status }: { status: Status }) {
  const size = useStateFromStores([useColumn(status)], (list) => list.size);
  return <span className="count">{counts.format(useStandIn(status)?.size ?? size)}</span>;
}

function Empty({ status }: { status: Status }) {
  const top = useStandIn(status)?.top;
  const isLoading = useStateFromStores([server], (server) => server.getState().progress !== 1);
  const isSearching = useTaskStatus(applyFilter).isPending;
  if (top?.length)
    return top.map((ticket) => (
      <div key={ticket.number} className="stand-in" style={{ height: ROW_HEIGHT }}>
        <div className="card">
          <Face ticket={ticket} />
        </div>
      </div>
    ));
  return <p className="empty">{isLoading ? 'Loading…' : isSearching ? 'Searching…' : 'No tickets'}</p>;
}

function Cards({ status }: { status: Status }) {
  const column = useColumn(status);
  const list = useStateFromStores([column], (list) => list);
  const selectedId = useStateFromStores([view], (view) => view.getState().selectedId);
  const rows = useRowWindow(list);
  const [gap, setGap] = useState<number>();

  // The view follows the selected ticket when the user selects or moves it, but not when someone else moves it.
  const follow = useEffectEvent(() => {
    const position = column.get().indexOf(view.getState().selectedId ?? '');
    if (position < 0) return;
    rows.reveal(position);
    rows.scroller.current!.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    if (!view.getState().editing) rows.scroller.current!.focus({ preventScroll: true });
  });
  const rewind = useEffectEvent(() => rows.scrollTo(0));
  useEffect(() => {
    const stops = [
      dispatcher.subscribe('SELECT', () => follow()),
      dispatcher.subscribe(save.start, ({ args: [{ id }] }) => id === view.getState().selectedId && follow()),
      dispatcher.subscribe('FILTER_SET', () => rewind()),
    ];
    return () => stops.forEach((stop) => stop());
  }, []);

  function onDragOver(event: DragEvent) {
    if (!event.dataTransfer.types.includes(DRAG_TYPE)) return;
    event.preventDefault();
    setGap(rows.gapAt(event.clientY));
  }

  function onDrop({ dataTransfer, clientY }: DragEvent) {
    const id = dataTransfer.getData(DRAG_TYPE);
    setGap(undefined);
    move(id, status, rows.gapAt(clientY));
    select(id);
  }

  return (
    <div
      ref={rows.scroller}
      className="cards"
      role="listbox"
      aria-label={status}
      aria-activedescendant={selectedId && rows.ids.includes(selectedId) ? `card-${selectedId}` : undefined}
      tabIndex={0}
      onScroll={rows.onScroll}
      onDragEnter={onDragOver}
      onDragOver={onDragOver}
      onDragLeave={({ currentTarget, relatedTarget }) =>
        currentTarget.contains(relatedTarget as Node) || setGap(undefined)
      }
      onDrop={onDrop}
    >
      <div className={rows.isAtTop ? 'rows gliding' : 'rows'} style={{ height: rows.height }}>
        {rows.ids.map((id, i) => (
          <div
            key={id}
            id={`card-${id}`}
            role="option"
            aria-selected={id === selectedId}
            aria-posinset={rows.first + i + 1}
            aria-setsize={list.size}
            style={{ top: rows.topOf(rows.first + i), height: ROW_HEIGHT }}
          >
            <Card id={id} />
          </div>
        ))}
        {gap !== undefined && <hr style={{ top: rows.topOf(gap) }} />}
      </div>
      {!list.size && <Empty status={status} />}
    </div>
  );
}

export const Column = memo(function Column({ status }: { status: Status }) {
  return (
    <section className="column" aria-label={status}>
      <header>
        <StatusIcon status={status} />
        <h2>{status}</h2>
        <Count status={status} />
        <button className="quiet" aria-label={`New ticket in ${status}`} onClick={() => openEditor({ status })}>
          <Icon name="plus" />
        </button>
      </header>
      <Cards status={status} />
    </section>
  );
});

/** On a phone, where one column fills the screen, these lead to the others. */
export function ColumnTabs({ current }: { current: number }) {
  const show = (i: number) =>
    document.querySelectorAll('.column')[i].scrollIntoView({ behavior: 'smooth', inline: 'start' });
  return (
    <nav className="tabs" aria-label="Columns">
      {STATUSES.map((status, i) => (
        <button key={status} aria-current={i === current} onClick={() => show(i)}>
          {status} <Count status={status} />
        </button>
      ))}
    </nav>
  );
}
