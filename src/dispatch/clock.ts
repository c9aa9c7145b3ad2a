/** One clock orders all actions, changes and subscriptions. It only goes forward, in a rollback too. */
export let clock = 1;

/** When the action now in its handlers began, or 0. */
export let actionStart = 0;

export const tick = (): number => ++clock;

/** With no time, an action starts now. */
export function setActionStart(time = ++clock): void {
  actionStart = time;
}
