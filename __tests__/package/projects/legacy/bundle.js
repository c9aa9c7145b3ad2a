// Bundles the app into out.js with the bundler named in the first argument. Only the app's own files are compiled.
const { readFileSync, writeFileSync } = require('fs');
const { Transform } = require('stream');
const compile = require('./compile');

const [name] = process.argv.slice(2);

if (name === 'browserify') {
  const transform = (file) =>
    new Transform({
      transform: (_chunk, _encoding, next) => next(),
      flush: (end) => end(null, compile(readFileSync(file, 'utf8'))),
    });
  require('browserify')('./src/main.js', { transform }).bundle((error, code) => {
    if (error) throw error;
    writeFileSync('out.js', code);
  });
} else {
  const rules = [{ test: /\.js$/, exclude: /node_modules/, loader: `${__dirname}/compile.js` }];
  const config = {
    entry: './src/main.js',
    output: { path: __dirname, filename: 'out.js' },
    module: name === 'webpack-1' ? { loaders: rules } : { rules },
  };
  require(name)(config, (error, stats) => {
    if (error || stats.hasErrors()) throw error || new Error(stats.toString());
  });
}
