import type { Scope } from 'millrace';
import { loadChannel } from './actions';
import { ChannelStore } from './stores';

/** Shows a channel, and loads it unless that is done. The server and the browser both route through this. */
export function selectChannel(scope: Scope, channelId: string): Promise<unknown> | undefined {
  scope.dispatch({ type: 'CHANNEL_SELECT', channelId });
  return scope.get(ChannelStore).get(channelId)?.isLoaded ? undefined : scope.run(loadChannel, channelId);
}
