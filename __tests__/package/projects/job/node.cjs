const { add, element } = require('./job.cjs')(require('millrace'), require('react'));
add();
console.log(require('react-dom/server').renderToStaticMarkup(element));
