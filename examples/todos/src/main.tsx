import { dispatcher } from 'millrace';
import { connectDevtools, logActions } from 'millrace/devtools';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './App';

// A production build drops this branch, and with it all of millrace/devtools.
if (import.meta.env.DEV) {
  connectDevtools(dispatcher, { name: 'Todos' });
  logActions(dispatcher);
}

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
