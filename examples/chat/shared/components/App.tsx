import { type Scope, ScopeProvider } from 'millrace';
import { lazy, StrictMode, Suspense } from 'react';
import { Conversation } from './Conversation';
import { Search } from './Search';
import { SignedIn } from './SignedIn';
import { Sidebar } from './Sidebar';

// It streams in after the rest of the page, and hydrates when its own script has loaded.
const ProfileCard = lazy(() => import('./ProfileCard'));

export function App({ scope }: { scope: Scope }) {
  return (
    <StrictMode>
      <ScopeProvider scope={scope}>
        <SignedIn>
          <Sidebar />
          <Conversation />
          <aside>
            <Suspense fallback={<section className="profile soft">Loading the profile…</section>}>
              <ProfileCard />
            </Suspense>
            <Search />
          </aside>
        </SignedIn>
      </ScopeProvider>
    </StrictMode>
  );
}
