import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createProject, tarball } from './support.js';

for (const version of [9, 10]) {
  test(`the plugin runs in ESLint ${version}, by import and by require`, () => {
    const { run } = createProject('eslint', [tarball, `eslint@${version}`]);
    for (const config of ['import.config.mjs', 'require.config.cjs']) {
      const [{ messages }] = JSON.parse(run(`npx eslint --config ${config} --format json stale.js`));
      assert.deepEqual(
        messages.map(({ ruleId, suggestions }) => [ruleId, suggestions[0].desc]),
        [
          ['millrace/exhaustive-sources', "Add 'teams' to the sources."],
          ['millrace/exhaustive-deps', "Add 'id' to the deps."],
        ],
      );
    }
  });
}
