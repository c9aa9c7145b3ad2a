import { expectAtLeast, expectFunction, refuse } from '../dispatch/errors';
import { INTERNAL, RESOLVE } from '../dispatch/internal';
import type { Usage } from './Computation';
import type { Derived } from './derive';

/** One step along a list of arguments. */
interface Branch<Value> {
  parent?: Branch<Value>;
  argument?: unknown;
  children: Map<unknown, Branch<Value>>;
  member?: Derived<Value>;
  usage?: Usage;
}

type Member<Value> = Derived<Value> & { [INTERNAL]?: Usage };

function prune<Value>(leaf: Branch<Value>): void {
  for (let branch = leaf; branch.parent && !branch.member && !branch.children.size; branch = branch.parent) {
    branch.parent.children.delete(branch.argument);
  }
}

/**
 * Gives the same derived value for the same arguments, each compared as a `Map` does.
 * It keeps each one that has a listener, and the `max` most recently used of the rest.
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

  function add(args: Args, member: Member<Value>): Branch<Value> {
    let branch = root;
    for (const argument of args) {
      if (!branch.children.has(argument))
        branch.children.set(argument, { parent: branch, argument, children: new Map() });
      branch = branch.children.get(argument)!;
    }
    branch.member = member;
    return branch;
  }

  /** Makes a branch the most recently used or, while its member has listeners, keeps it out of that order. */
  function touch(branch: Branch<Value>): void {
    byLastUse.delete(branch);
    if (branch.usage?.watched) return;
    byLastUse.add(branch);
    if (byLastUse.size <= max) return;
    const [oldest] = byLastUse;
    byLastUse.delete(oldest);
    oldest.member = oldest.usage = undefined;
    prune(oldest);
  }

  function build(args: Args): Branch<Value> {
    const member: Member<Value> = create(...args);
    if (!member?.[RESOLVE]) refuse("The result of a family's function", 'a derived value', member);
    const usage = member[INTERNAL];
    // One that `create` has given before is kept alive by whoever holds it.
    if (!usage || usage.onChange) return add(args, member);
    usage.onChange = () => {
      // A long list is rendered before any of it subscribes, so this member may have been forgotten meanwhile.
      const known = find(args)?.member;
      if (known ? known === member : usage.watched) touch(Object.assign(add(args, member), { usage }));
    };
    return Object.assign(add(args, member), { usage });
  }

  return (...args) => {
    const found = find(args);
    const branch = found?.member ? found : build(args);
    touch(branch);
    return branch.member!;
  };
}
