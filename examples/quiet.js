/** Vite keeps quiet about 'use client' only in node_modules, and here millrace is the checkout itself. */
export const onLog = (level, log, print) => log.code === 'MODULE_LEVEL_DIRECTIVE' || print(level, log);
