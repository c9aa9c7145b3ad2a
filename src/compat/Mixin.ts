import type { Untyped } from '../dispatch/actions';
import { fail, refuse } from '../dispatch/errors';
import { expectSources, type Sources } from '../stores/source';
import { Follower } from './Follower';

/**
 * A container for `createReactClass` components: a mixin that keeps state in step with `stores`,
 * through the static `calculateState(prevState, props)`. Props are passed only with `withProps`.
 */
export function Mixin(
  stores: readonly (Sources[number] | null | undefined | false)[],
  options?: { withProps?: boolean | undefined },
): Untyped {
  if (!Array.isArray(stores)) refuse('The stores of a mixin', 'an array', stores);
  const sources = stores.filter(Boolean) as Sources;
  const followers = new WeakMap<object, Follower>();
  expectSources(sources);

  function calculate(component: Untyped, prevState: unknown, props: unknown): unknown {
    if (typeof component.constructor.calculateState !== 'function') {
      fail(
        'NOT_IMPLEMENTED',
        'Components that use FluxMixinLegacy must implement `calculateState()` on the statics object.',
      );
    }
    followers.get(component)!.noteCalculation();
    return component.constructor.calculateState(prevState, options?.withProps ? props : undefined);
  }

  return {
    getInitialState(this: Untyped) {
      followers.set(
        this,
        new Follower(() => this.setState((prevState: unknown, props: unknown) => calculate(this, prevState, props))),
      );
      return calculate(this, null, this.props);
    },
    componentDidMount() {
      followers.get(this)!.follow(sources);
    },
    componentWillUnmount() {
      followers.get(this)!.stop();
    },
  };
}
