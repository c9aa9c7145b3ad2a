// Apps may compile their dependencies in Babel's loose mode, which takes whatever is spread or
// destructured for an array: `[...set]` becomes `[].concat(set)`. This Rollup plugin asks the type
// checker where that would be wrong, and makes the array first, so the source need not care.
import ts from 'typescript';

function createProgram() {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  return ts.createProgram(fileNames, options);
}

/** Takes only the items that a pattern names, since the iterator may be long or endless. */
function firstItems(pattern, iterable) {
  const hasRest = pattern.elements.some((element) => element.dotDotDotToken || ts.isSpreadElement(element));
  if (hasRest) return `Array.from(${iterable})`;
  const items = pattern.elements.map(() => 'items.next().value').join(', ');
  return `((items) => [${items}])((${iterable})[Symbol.iterator]())`;
}

function rewrite(file, checker) {
  const isArrayType = (type) =>
    type.isUnionOrIntersection()
      ? type.types[type.isUnion() ? 'every' : 'some'](isArrayType)
      : checker.isArrayType(type) || checker.isTupleType(type);
  function isIterable(node) {
    const type = checker.getTypeAtLocation(node);
    return !isArrayType(checker.getBaseConstraintOfType(type) ?? type);
  }
  const spreadsIterable = (node) => ts.isSpreadElement(node) && isIterable(node.expression);

  function replacementOf(node) {
    const { parent } = node;
    if (ts.isArrayLiteralExpression(node) && node.elements.length === 1 && spreadsIterable(node.elements[0]))
      return `Array.from(${textOf(node.elements[0].expression)})`;
    if (spreadsIterable(node)) return `...Array.from(${textOf(node.expression)})`;
    const isAssigned = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    const [pattern, value] = isAssigned ? [parent.left, parent.right] : [parent.name, parent.initializer];
    if (value !== node || !pattern) return;
    if ((ts.isArrayBindingPattern(pattern) || ts.isArrayLiteralExpression(pattern)) && isIterable(node))
      return firstItems(pattern, ownTextOf(node));
  }
  function ownTextOf(node) {
    let [text, from] = ['', node === file ? 0 : node.getStart()];
    node.forEachChild((child) => {
      if (child === file.endOfFileToken) return;
      text += file.text.slice(from, child.getStart()) + textOf(child);
      from = child.end;
    });
    return text + file.text.slice(from, node.end);
  }
  const textOf = (node) => replacementOf(node) ?? ownTextOf(node);
  return ownTextOf(file);
}

export function spreadOnlyArrays() {
  let program;
  return {
    name: 'spread-only-arrays',
    load(id) {
      const file = (program ??= createProgram()).getSourceFile(id);
      return file ? rewrite(file, program.getTypeChecker()) : null;
    },
  };
}
