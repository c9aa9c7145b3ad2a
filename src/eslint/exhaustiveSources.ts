import type { Rule, SourceCode } from 'eslint';
import type * as ESTree from 'estree';
import { type SelectorCall, selectorCall } from './calls';
import { StoreFinder } from './StoreFinder';
import {
  calleeName,
  enclosingFunction,
  follow,
  type FunctionNode,
  isCalled,
  isFunction,
  memberOn,
  type Node,
  outerUses,
  parentOf,
  propertyName,
  reportMissing,
  variableNamed,
  wrapped,
} from './syntax';

/** Members that give no state: the library's own, and constants. */
const STATELESS =
  /^(key|membership|displayName|constructor|get(Name|Store|Dispatcher|DispatchToken|InitialState)|(add|remove)\w*Listener|on|once|off|emit(Change)?|fetch|invalidate|prime|[A-Z][A-Z\d_]+)$/;
/** Methods that call their function before they return. */
const ITERATORS =
  /^(map|flatMap|filter|forEach|some|every|find(Last)?(Index)?|reduce(Right)?|sort|toSorted|from|groupBy)$/;

/** Whether `node` runs while `owner` does, and not later in a function that `owner` hands out. */
function runsWith(owner: FunctionNode, node: Node): boolean {
  const inner = enclosingFunction(node);
  if (!inner || inner === owner) return !!inner;
  return (isCalled(inner) || ITERATORS.test(calleeName(parentOf(inner)) ?? '')) && runsWith(owner, inner);
}

/** Whether state is taken from `node`: by a member, by destructuring, or by a function that it is passed to. */
function isRead(node: Node): boolean {
  const member = memberOn(node);
  if (member) return !STATELESS.test(propertyName(member) ?? '') && calleeName(parentOf(parentOf(member))) !== 'bind';
  const parent = parentOf(wrapped(node));
  if (parent.type === 'VariableDeclarator') return parent.id.type === 'ObjectPattern';
  return parent.type === 'CallExpression' && parent.callee !== wrapped(node) && parent.callee.type === 'Identifier';
}

/** The expressions that a selector reads from outside, itself or through the file's functions that it calls. */
function readsOf(code: SourceCode, selector: Node, list: Node, seen = new Set<Node>()): Node[] {
  const owner = follow(code, selector);
  if (!isFunction(owner) || seen.has(owner)) return [];
  seen.add(owner);
  return outerUses(code, owner).flatMap(({ node, variable }) => {
    if (!runsWith(owner, node)) return [];
    if (isCalled(node) || ITERATORS.test(calleeName(parentOf(node)) ?? '')) return readsOf(code, node, list, seen);
    // The fix must mean the same thing where the sources are.
    if (variableNamed(code, node.name, list) !== variable) return [];
    const chain: Node[] = [node];
    for (let member = memberOn(node); member && propertyName(member); member = memberOn(member)) chain.push(member);
    return chain;
  });
}

function check(context: Rule.RuleContext, stores: StoreFinder, list: ESTree.ArrayExpression, selector: Node): void {
  const code = context.sourceCode;
  const reported = new Set<string>();
  for (const node of readsOf(code, selector, list)) {
    const name = code.getText(node);
    if (reported.has(name) || !isRead(node) || !stores.isSource(node) || !stores.lacks(list, node)) continue;
    reported.add(name);
    reportMissing(context, node, list, name);
  }
}

export const exhaustiveSources: Rule.RuleModule = {
  meta: {
    type: 'problem',
    docs: { description: 'Require every store that a selector reads to be among its sources', recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      missing: "'{{name}}' is read here but is not among the sources, so the result goes stale when it changes.",
      add: "Add '{{name}}' to the sources.",
    },
  },
  create(context) {
    const calls: Required<Omit<SelectorCall, 'deps'>>[] = [];
    return {
      CallExpression(node) {
        const { sources, selector } = selectorCall(context.sourceCode, node) ?? {};
        if (sources && selector) calls.push({ sources, selector });
      },
      'Program:exit'() {
        const lists = calls.map((call) => call.sources);
        const stores = new StoreFinder(context.sourceCode, lists);
        for (const { sources, selector } of calls) check(context, stores, sources, selector);
      },
    };
  },
};
