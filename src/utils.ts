/** `millrace/utils`: what `flux/utils` exports. */
import * as Container from './compat/Container';
import { Mixin } from './compat/Mixin';
import { ReduceStore } from './compat/ReduceStore';
import { Store } from './compat/Store';

export { Container, Mixin, ReduceStore, Store };

/** For `import FluxUtils from 'flux/utils'`. */
export default { Container, Mixin, ReduceStore, Store };
