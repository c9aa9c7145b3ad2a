/** Running totals for the live panel. They are not in a store, since counting must not itself be an action. */
import { dispatcher } from 'millrace';

export const totals = { actions: 0, timedActions: 0, milliseconds: 0, renders: 0 };

dispatcher.addInterceptor(() => void totals.actions++);

/** Times the actions that `run` dispatches, with their stores, indexes and selectors. React renders afterwards. */
export function timeActions(run: () => void): void {
  const [{ actions }, start] = [totals, performance.now()];
  run();
  totals.milliseconds += performance.now() - start;
  totals.timedActions += totals.actions - actions;
}

export const countRender = () => void totals.renders++;
