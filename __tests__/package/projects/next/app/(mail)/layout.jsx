import { Header, Providers } from './client';

export const dynamic = 'force-dynamic';

export default function Layout({ children }) {
  return (
    <Providers>
      <Header />
      {children}
    </Providers>
  );
}
