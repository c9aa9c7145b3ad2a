import { useTaskStatus } from 'millrace';
import { suggest } from './tasks';

export function SuggestButton() {
  const { isPending, error } = useTaskStatus(suggest);
  return (
    <>
      <button disabled={isPending} onClick={() => suggest()}>
        {isPending ? 'Asking…' : 'Suggest some'}
      </button>
      {error ? <p role="alert">The suggestions could not be loaded. Please try again.</p> : null}
    </>
  );
}
