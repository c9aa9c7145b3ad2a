// Bundlers replace `process.env.NODE_ENV`. The source uses nothing else of Node's.
declare const process: { env: { NODE_ENV?: string } };
