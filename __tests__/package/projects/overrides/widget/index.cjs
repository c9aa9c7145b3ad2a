module.exports = require('flux/lib/Dispatcher');
