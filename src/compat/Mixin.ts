import type { Untyped } from '../dispatch/actions';
import { fail, refuse } from '../dispatch/errors';
import type { Sources } from '../stores/source';
import { expectFollowable, Follower } from './Follower';

// eslint-disable-next-line @typescript-eslint/no-namespace -- flux's types name it `Mixin.Options`
export declare namespace Mixin {
  /** The options of a mixin. */
  interface Options {
    /** Passes props to `calculateState`. */
    withProps?: boolean | undefined;
  }
}

/**
 * A container for `createReactClass` components: a mixin that keeps state in step with `stores`,
 * through the static `calculateState(prevState, props)`. Props are passed only with `withProps`.
 */
export function Mixin(
  stores: readonly (Sources[number] | null | undefined | false)[],
  options?: Mixin.Options,
): Untyped {
  if (!Array.isArray(stores)) refuse('The stores of a mixin', 'an array', stores);
  const sources = stores.filter(Boolean) as Sources;
  const followers = new WeakMap<object, Follower>();
  expectFollowable(sources);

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
      followers.get(this)!.prepare(sources);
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
