module.exports = {
  roots: ['<rootDir>/specs', '<rootDir>/src'],
  testEnvironment: 'node',
  transform: { '\\.js$': '<rootDir>/transform.js' },
  cache: false,
};
