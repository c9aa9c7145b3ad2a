'use client';
import { createScope, deserialize, ScopeProvider, useDispatch, useStateFromStores } from 'millrace';
import { useEffect, useState } from 'react';
import { Counter } from './stores';

export function Providers({ state, children }) {
  const [scope] = useState(() => createScope({ stores: [Counter], state: deserialize(state) }));
  return <ScopeProvider scope={scope}>{children}</ScopeProvider>;
}

export function Button() {
  const dispatch = useDispatch();
  useEffect(() => void (document.title = 'hydrated'), []);
  return (
    <button onClick={() => dispatch({ type: 'ADD', by: 1 })}>
      {useStateFromStores([Counter], (store) => store.getState())}
    </button>
  );
}
