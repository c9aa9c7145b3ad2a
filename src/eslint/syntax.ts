/** Questions about syntax that both rules ask. */
import type { Rule, Scope, SourceCode } from 'eslint';
import type * as ESTree from 'estree';

export type Node = ESTree.Node;
export type FunctionNode = ESTree.Function;

const WRAPPERS = /^(ChainExpression|TS(As|Satisfies|NonNull)Expression|TSTypeAssertion|TypeCastExpression)$/;

export const parentOf = (node: Node): Node => (node as Rule.Node).parent as Node;

/** The expression inside any casts and optional chains. */
export function unwrap(node: Node): Node {
  return WRAPPERS.test(node.type) ? unwrap((node as ESTree.ChainExpression).expression) : node;
}

/** The expression with the casts and optional chains around it. */
export function wrapped(node: Node): Node {
  return WRAPPERS.test(parentOf(node).type) ? wrapped(parentOf(node)) : node;
}

export const isFunction = (node: Node | undefined): node is FunctionNode =>
  !!node && /^(ArrowFunctionExpression|FunctionExpression|FunctionDeclaration)$/.test(node.type);

export const contains = (outer: Node, inner: Node): boolean =>
  outer.range![0] <= inner.range![0] && inner.range![1] <= outer.range![1];

export function enclosingFunction(node: Node): FunctionNode | undefined {
  const parent = parentOf(node);
  return !parent || isFunction(parent) ? parent || undefined : enclosingFunction(parent);
}

/** The `b` of `a.b`. */
export function propertyName(node: Node): string | undefined {
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier') return undefined;
  return node.property.name;
}

/** The `f` of `f()` and of `a.f()`. */
export function calleeName(node: Node | undefined): string | undefined {
  if (node?.type !== 'CallExpression' && node?.type !== 'NewExpression') return undefined;
  const callee = unwrap(node.callee);
  return callee.type === 'Identifier' ? callee.name : propertyName(callee);
}

/** The member expression that reads a property of `node`, if there is one. */
export function memberOn(node: Node): ESTree.MemberExpression | undefined {
  const parent = parentOf(wrapped(node));
  return parent.type === 'MemberExpression' && parent.object === wrapped(node) ? parent : undefined;
}

export function isCalled(node: Node): boolean {
  const parent = parentOf(wrapped(node));
  return parent.type === 'CallExpression' && parent.callee === wrapped(node);
}

/** A variable and the properties that are read from it in turn, as in `props.user.id`. */
export interface Path {
  variable: Scope.Variable;
  properties: string[];
}

export const startsWith = (path: Path, start: Path): boolean =>
  path.variable === start.variable && start.properties.every((name, i) => name === path.properties[i]);

export function variableNamed(code: SourceCode, name: string, at: Node): Scope.Variable | undefined {
  for (let scope: Scope.Scope | null = code.getScope(at); scope; scope = scope.upper) {
    const variable = scope.set.get(name);
    if (variable) return variable;
  }
  return undefined;
}

/** The path that an expression spells, if that is all that it does. */
export function pathOf(code: SourceCode, expression: Node): Path | undefined {
  const node = unwrap(expression);
  if (node.type === 'Identifier') {
    const variable = variableNamed(code, node.name, node);
    return variable && { variable, properties: [] };
  }
  const name = propertyName(node);
  const start = name && pathOf(code, (node as ESTree.MemberExpression).object);
  return start ? { variable: start.variable, properties: [...start.properties, name] } : undefined;
}

/** What a variable is for all its life: its function, its class, or the expression that it starts with. */
export function valueOf(variable: Scope.Variable | undefined): Node | undefined {
  if (variable?.defs.length !== 1 || variable.references.some((use) => use.isWrite() && !use.init)) return undefined;
  const [{ type, node }] = variable.defs;
  if (type === 'FunctionName' || type === 'ClassName') return node;
  return type === 'Variable' && node.id.type === 'Identifier' && node.init ? unwrap(node.init) : undefined;
}

/** Follows an expression through the constants that only stand for another. */
export function follow(code: SourceCode, expression: Node, seen = new Set<Node>()): Node {
  const node = unwrap(expression);
  const value = node.type === 'Identifier' && !seen.has(node) && valueOf(variableNamed(code, node.name, node));
  return value ? follow(code, value, seen.add(node)) : node;
}

export interface Use {
  node: ESTree.Identifier;
  variable: Scope.Variable;
}

/** Each place inside `node` that reads the value of a variable from outside it, in order. */
export function outerUses(code: SourceCode, node: Node): Use[] {
  const scope = code.getScope(node);
  const isInType = (use: Node) => /^TS(TypeQuery|TypeReference|QualifiedName)$/.test(parentOf(use).type);
  return [...scope.references, ...scope.childScopes.flatMap((child) => child.through)]
    .filter((use) => use.isRead() && contains(node, use.identifier as Node) && !isInType(use.identifier as Node))
    .flatMap(({ identifier, resolved }) =>
      resolved && !resolved.identifiers.some((declared) => contains(node, declared))
        ? [{ node: identifier as ESTree.Identifier, variable: resolved }]
        : [],
    )
    .sort((a, b) => a.node.range![0] - b.node.range![0]);
}

/** Reports that `array` lacks `name`, and offers to add it at the end. */
export function reportMissing(
  context: Rule.RuleContext,
  node: Node,
  array: ESTree.ArrayExpression,
  name: string,
): void {
  const last = context.sourceCode.getTokenBefore(context.sourceCode.getLastToken(array)!)!;
  const text = !array.elements.length ? name : last.value === ',' ? ` ${name},` : `, ${name}`;
  context.report({
    node,
    messageId: 'missing',
    data: { name },
    suggest: [{ messageId: 'add', data: { name }, fix: (fixer) => fixer.insertTextAfter(last, text) }],
  });
}
