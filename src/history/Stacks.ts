/** The steps that can be undone and redone. Each change gives a new value, so a rollback is just the old one. */
import { compact, type Edit, reversalOf } from './edits';
import { asLoaded, joinSteps, type Step } from './Step';

export type Direction = 'undo' | 'redo';

export interface Stacks {
  /** Oldest first. */
  readonly undo: readonly Step[];
  readonly redo: readonly Step[];
  /** The `groupBy` key of the newest step, while the next may still join it. */
  readonly group?: unknown;
}

export const EMPTY: Stacks = { undo: [], redo: [] };

const compacted = ({ edits, retakes }: Step): Step => ({ edits: compact(edits), retakes });

export function withStep(stacks: Stacks, next: Step, group: unknown, limit: number): Stacks {
  const own = compacted(next);
  if (!own.edits.length) return stacks;
  const joins = group !== undefined && [stacks.group].includes(group);
  const earlier = joins ? stacks.undo.slice(0, -1) : stacks.undo;
  const step = joins ? compacted(joinSteps(asLoaded(stacks.undo[stacks.undo.length - 1]), own)) : own;
  return step.edits.length ? { undo: [...earlier, step].slice(-limit), redo: [], group } : { undo: earlier, redo: [] };
}

/** The newest step that has something left to take back, the edits that would do it, and the steps before it. */
export function nextStep(steps: readonly Step[]): { step?: Step; edits: Edit[]; rest: readonly Step[] } {
  for (let i = steps.length; i--;) {
    const edits = reversalOf(asLoaded(steps[i]).edits);
    if (edits.length) return { step: steps[i], edits, rest: steps.slice(0, i) };
  }
  return { edits: [], rest: [] };
}

/** The stacks once `step` has been made in one direction, leaving `rest` there. */
export function afterMove(stacks: Stacks, direction: Direction, rest: readonly Step[], step?: Step): Stacks {
  const made = step?.edits.length ? [step] : [];
  return direction === 'undo'
    ? { undo: rest, redo: [...stacks.redo, ...made] }
    : { undo: [...stacks.undo, ...made], redo: rest };
}
