'use client';
import { dispatcher, persist, ReduceStore, useStateFromStores } from 'millrace';

class ThemeStore extends ReduceStore {
  getInitialState() {
    return { theme: 'light' };
  }
}
const themes = new ThemeStore(dispatcher);
persist(themes, { key: 'theme' });

export default function Page() {
  return <output>{useStateFromStores([themes], () => themes.getState()).theme}</output>;
}
