import { useStateFromStores } from 'millrace';
import type { ReactNode } from 'react';
import { SessionStore } from '../stores';

/** Shows its children until a logout, and then a way back in. */
export function SignedIn({ children }: { children: ReactNode }) {
  const isSignedIn = useStateFromStores([SessionStore], (store) => !!store.getState().userId);
  if (isSignedIn) return children;
  return (
    <form className="sign-in" action="/channels/general">
      <h1>You are logged out</h1>
      <input name="user" aria-label="Your name" placeholder="Your name" pattern="[\w\-]{1,24}" required />
      <button>Log in</button>
    </form>
  );
}
