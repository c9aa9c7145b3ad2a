// Compiles to ES5 with the compiler that COMPILER names. It is a webpack loader too.
const compilers = {
  babel6: (code) => require('babel-core').transform(code, { presets: ['es2015'] }).code,
  babel7loose: (code) =>
    require('@babel/core').transformSync(code, { presets: [['@babel/env', { loose: true }]] }).code,
  typescript: (code) =>
    require('typescript').transpile(code, { target: 'ES5', module: 'CommonJS', downlevelIteration: true }, 'file.ts'),
};

function compile(code) {
  return compilers[process.env.COMPILER](code);
}
module.exports = compile;
