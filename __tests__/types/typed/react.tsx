import {
  connectStores,
  statesWillNeverBeEqual,
  task,
  useResource,
  useStateFromStores,
  useStateFromStoresArray,
  useStore,
  useSuspenseResource,
  useTask,
} from 'millrace';
import { Component, createRef } from 'react';
import { exactly } from '../exactly';
import { Counter, label, Profiles, type User, users, type Users } from './stores';

const save = task('SAVE', (_context, user: User) => user.name);

export function useEverything() {
  exactly<[Users, Users, Counter, string]>()(
    useStateFromStores([users, users.key(1), Counter, label], (...values) => values),
  );
  exactly<readonly User[]>()(useStateFromStores([users], () => users.all(), null, statesWillNeverBeEqual));
  exactly<[number, string]>()(useStateFromStoresArray([users, label], (all, text) => [all.size, text]));
  // @ts-expect-error undefined is no source
  useStateFromStores([undefined], () => 1);
  // @ts-expect-error the Array form needs an array
  useStateFromStoresArray([users], () => 1);
  exactly<Counter>()(useStore(Counter));
  exactly<User>()(useSuspenseResource(Profiles, 1));
  const profile = useResource(Profiles, 1);
  if (profile.status === 'done') exactly<User>()(profile.data);
  // @ts-expect-error ids are numbers
  useResource(Profiles, '1');
  // @ts-expect-error the argument is a user
  useTask(save)('Ada');
}

class Badge extends Component<{ count: number; colour: string; size: number }> {
  static defaultProps = { size: 1 };
}
const Connected = connectStores([Counter], (_props, counter) => ({ count: counter.getState() }), { forwardRef: true })(
  Badge,
);
const Name = connectStores(
  ({ id }: { id: number }) => [users.key(id)],
  ({ id }, all) => ({ name: all.get(id)?.name }),
)(({ name }: { name?: string }) => name);
exactly<typeof Badge>()(Connected.WrappedComponent);
// @ts-expect-error the component takes a number
connectStores([users], () => ({ count: 'many' }))(Badge);

export const elements = [
  <Connected colour="red" ref={createRef<Badge>()} />,
  <Name id={1} />,
  // @ts-expect-error colour is still needed
  <Connected />,
  // @ts-expect-error count is injected
  <Connected colour="red" count={1} />,
  // @ts-expect-error the sources need an id
  <Name />,
];
