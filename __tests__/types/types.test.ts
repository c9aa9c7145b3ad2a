import { spawnSync } from 'node:child_process';

// Two programs, since an augmentation reaches all of the one that it is in.
test.each(['typed', 'augmented'])('what must compile does, and what must not does not: %s', (program) => {
  const { stdout, status } = spawnSync(
    process.execPath,
    [require.resolve('typescript/bin/tsc'), '-p', `${__dirname}/${program}`],
    { encoding: 'utf8' },
  );
  expect([stdout, status]).toEqual(['', 0]);
});
