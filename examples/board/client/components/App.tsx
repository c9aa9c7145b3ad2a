import { dispatcher, useStateFromStores } from 'millrace';
import { useEffect, useState } from 'react';
import { type Member, STATUSES, TEAM } from '../../shared/model';
import { save } from '../actions';
import { onKeyDown } from '../keyboard';
import logo from '../logo.svg';
import { session, view } from '../stores';
import { Column, ColumnTabs } from './Column';
import { Editor } from './Editor';
import { Avatar, Icon } from './icons';
import { Panel } from './Panel';
import { Toolbar } from './Toolbar';

function LogIn() {
  return (
    <main className="log-in">
      <img src={logo} alt="" width={48} height={48} />
      <h1>Millrace Board</h1>
      <p>An issue tracker with 100,000 tickets, and a team that never stops changing them. Who are you today?</p>
      <div className="members">
        {TEAM.map((user) => (
          <button key={user} aria-label={user} onClick={() => dispatcher.dispatch({ type: 'LOG_IN', user })}>
            <Avatar name={user} /> {user}
          </button>
        ))}
      </div>
    </main>
  );
}

function Problem() {
  const problem = useStateFromStores([view], (view) => view.getState().problem);
  if (!problem) return null;
  const dismiss = () => dispatcher.dispatch({ type: 'PROBLEM_DISMISS' });
  return (
    <div className="problem">
      <p role="alert">
        <b>Not saved.</b> {problem.reason}
      </p>
      <button onClick={() => (dismiss(), save(...problem.args))}>Try again</button>
      <button aria-label="Dismiss" onClick={dismiss}>
        <Icon name="close" />
      </button>
    </div>
  );
}

function Board({ user }: { user: Member }) {
  const editing = useStateFromStores([view], (view) => view.getState().editing);
  useEffect(() => {
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);
  const [inView, setInView] = useState(0);
  return (
    <div className="app">
      <Toolbar user={user} />
      <ColumnTabs current={inView} />
      <main
        className="columns"
        onScroll={({ currentTarget: { scrollLeft, scrollWidth, clientWidth } }) =>
          setInView(Math.round((scrollLeft / (scrollWidth - clientWidth || 1)) * (STATUSES.length - 1)))
        }
      >
        {STATUSES.map((status) => (
          <Column key={status} status={status} />
        ))}
      </main>
      <Panel />
      {editing && <Editor editing={editing} user={user} />}
      <Problem />
    </div>
  );
}

export function App() {
  const user = useStateFromStores([session], (session) => session.getState().user);
  return user ? <Board user={user} /> : <LogIn />;
}
