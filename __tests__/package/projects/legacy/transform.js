const compile = require('./compile');

exports.process = (code) => ({ code: compile(code) });
