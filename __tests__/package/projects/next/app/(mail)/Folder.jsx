import { createScope, HydrationBoundary } from 'millrace';
import { cookies } from 'next/headers';
import { profile } from '../backend';
import { Profile } from './client';
import { Letters, Profiles } from './stores';

/** A page. `pack` turns its state into what the boundary is given. */
export async function Folder({ name, pack = (state) => state }) {
  const user = (await cookies()).get('user')?.value;
  const scope = createScope({ stores: [Letters], env: { profile: (id) => profile('server', user, id) } });
  if (user) scope.dispatch({ type: 'LETTER', id: name, text: `${user}'s ${name}` });
  await scope.get(Profiles).fetch(name);
  return (
    <HydrationBoundary state={pack(scope.dehydrate())}>
      <Profile id={name} />
    </HydrationBoundary>
  );
}
