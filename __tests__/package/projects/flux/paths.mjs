import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import Flux, { Dispatcher } from 'flux';
import Utils, { Container, ReduceStore, Store } from 'flux/utils';

const require = createRequire(import.meta.url);
assert.deepEqual([Flux.Dispatcher, Utils.Store], [Dispatcher, Store]);
const expected = { Dispatcher, FluxStore: Store, FluxReduceStore: ReduceStore, FluxContainer: Container.create };
for (const [name, value] of Object.entries(expected)) {
  const imported = await Promise.all([import(`flux/lib/${name}`), import(`flux/lib/${name}.js`)]);
  // A relative path gets past `exports`, as older tools do.
  for (const found of [
    require(`flux/lib/${name}`),
    require(`./node_modules/flux/lib/${name}`),
    ...imported.map((each) => each.default),
  ]) {
    assert.equal(found.create ?? found, value, name);
  }
}
assert.equal(require('./node_modules/flux/utils').Store, Store);
for (const path of [
  'flux/index',
  'flux/index.js',
  './node_modules/flux/index.js',
  'flux/dist/Flux.js',
  'flux/dist/Flux.min',
])
  assert.equal(require(path).Dispatcher, Dispatcher, path);
assert.equal((await import('flux/index.js')).Dispatcher, Dispatcher);
assert.equal((await import('flux/dist/FluxUtils.js')).Store, Store);
for (const name of ['FluxStoreGroup', 'FluxContainerSubscriptions'])
  assert.equal((await import(`flux/lib/${name}.js`)).default, require(`./node_modules/flux/lib/${name}`), name);
