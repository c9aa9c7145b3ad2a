import { expectAtLeast, expectFunction, refuse } from '../dispatch/errors';
import { RESOLVE } from '../dispatch/internal';
import type { Derived } from './derive';

/** One step along a list of arguments. */
interface Branch<Value> {
  parent?: Branch<Value>;
  argument?: unknown;
  children: Map<unknown, Branch<Value>>;
  member?: Derived<Value>;
}

function prune<Value>(leaf: Branch<Value>): void {
  for (let branch = leaf; branch.parent && !branch.member && !branch.children.size; branch = branch.parent) {
    branch.parent.children.delete(branch.argument);
  }
}

/**
 * Gives the same derived value for the same arguments, each compared as a `Map` does.
 * Past `max` of them, it forgets the least recently used.
 *
 * @example
 * const messagesIn = deriveFamily((channel: string) =>
 *   derive([messages], (store) => store.all().filter((message) => message.channel === channel)));
 */
export function deriveFamily<Args extends unknown[], Value>(
  create: (...args: Args) => Derived<Value>,
  { max = 1000 }: { max?: number } = {},
): (...args: Args) => Derived<Value> {
  expectFunction(create, 'The function of a family');
  expectAtLeast(max, 1, 'The max of a family');
  const root: Branch<Value> = { children: new Map() };
  const byLastUse = new Set<Branch<Value>>();

  function find(args: Args): Branch<Value> | undefined {
    return args.reduce<Branch<Value> | undefined>((branch, argument) => branch?.children.get(argument), root);
  }

  function add(args: Args): Branch<Value> {
    const member = create(...args);
    if (!member?.[RESOLVE]) refuse("The result of a family's function", 'a derived value', member);
    let branch = root;
    for (const argument of args) {
      if (!branch.children.has(argument))
        branch.children.set(argument, { parent: branch, argument, children: new Map() });
      branch = branch.children.get(argument)!;
    }
    branch.member = member;
    return branch;
  }

  return (...args) => {
    const found = find(args);
    const branch = found?.member ? found : add(args);
    byLastUse.delete(branch);
    byLastUse.add(branch);
    if (byLastUse.size > max) {
      const [oldest] = byLastUse;
      byLastUse.delete(oldest);
      oldest.member = undefined;
      prune(oldest);
    }
    return branch.member!;
  };
}
