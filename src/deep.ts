/** What flux offers by deep path alone. It is reached through `lib/`, and is no entry of its own. */
export { ContainerSubscriptions } from './compat/ContainerSubscriptions';
export { StoreGroup } from './compat/StoreGroup';
