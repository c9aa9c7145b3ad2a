import { createScope, serialize } from 'millrace';
import { Button, Providers } from './client';
import { Counter } from './stores';

export default async function Page({ searchParams }) {
  const scope = createScope({ stores: [Counter] });
  scope.dispatch({ type: 'ADD', by: Number((await searchParams).start) });
  return (
    <Providers state={serialize(scope.dehydrate())}>
      <Button />
    </Providers>
  );
}
