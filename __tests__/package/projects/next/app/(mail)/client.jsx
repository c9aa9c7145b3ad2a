'use client';
import {
  createScope,
  ScopeProvider,
  useDispatch,
  useResource,
  useScope,
  useStateFromStores,
  useSuspenseResource,
} from 'millrace';
import Link from 'next/link';
import { useRouter } from 'next/navigation';
import { useEffect, useState } from 'react';
import { profile } from '../backend';
import { Letters, Profiles } from './stores';

const newScope = (profile) => createScope({ stores: [Letters], env: { profile }, state: { stores: {} } });
const fetchProfile = async (id) => (await fetch(`/api/profile?id=${id}`)).json();
let browserScope;

export function Providers({ children }) {
  const [scope] = useState(() =>
    typeof window === 'undefined'
      ? newScope((id) => profile('render', undefined, id))
      : (browserScope ??= newScope(fetchProfile)),
  );
  return <ScopeProvider scope={scope}>{children}</ScopeProvider>;
}

export function Header() {
  const [scope, dispatch, router] = [useScope(), useDispatch(), useRouter()];
  useEffect(() => void (window.isHydrated = true), []);
  async function logOut() {
    await fetch('/api/logout', { method: 'POST' });
    await scope.reset();
    router.refresh();
  }
  return (
    <header>
      <output>{useStateFromStores([Letters], (letters) => letters.all().join('; '))}</output>
      <Link href="/sent">Sent</Link>
      <button onClick={() => dispatch({ type: 'LETTER', id: 'inbox', text: 'edited' })}>Edit</button>
      <button onClick={() => router.refresh()}>Refresh</button>
      <button onClick={logOut}>Log out</button>
    </header>
  );
}

export function Profile({ id }) {
  const { status } = useResource(Profiles, id);
  return <main title={status}>{useSuspenseResource(Profiles, id)}</main>;
}

/** Suspends as it hydrates, with no Suspense boundary between it and the provider. */
export function Late() {
  return <main suppressHydrationWarning>{useSuspenseResource(Profiles, 'late')}</main>;
}
