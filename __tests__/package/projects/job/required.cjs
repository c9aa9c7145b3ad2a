module.exports = [
  require('millrace').dispatcher,
  require('millrace/core').dispatcher,
  require('millrace/lib/Dispatcher'),
  require('millrace/lib/FluxStore'),
];
