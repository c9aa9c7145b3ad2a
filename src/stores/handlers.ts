import { refuse } from '../dispatch/errors';
import { type Callback, EVERY_ACTION, type Receiver } from '../dispatch/Receiver';

/** Checks the handlers that a store's constructor was given, and makes a route of each. */
export function routeHandlers(receiver: Receiver, handlers: unknown = {}): void {
  if (typeof handlers === 'function') return void receiver.route(EVERY_ACTION, handlers as Callback);
  if (typeof handlers !== 'object' || !handlers) refuse(`${receiver.name()}'s handlers`, 'an object', handlers);
  for (const type of Reflect.ownKeys(handlers)) {
    const handler: unknown = Reflect.get(handlers, type);
    if (type === 'undefined') refuse(`Each action type in ${receiver.name()}'s handlers`, 'a string', undefined);
    if (typeof handler === 'function') receiver.route(type, handler as Callback);
    // What isn't enumerable is no mistake: a module namespace has such members besides its exports.
    else if ({}.propertyIsEnumerable.call(handlers, type))
      refuse(`${receiver.name()}'s handler for ${String(type)}`, 'a function', handler);
  }
}
