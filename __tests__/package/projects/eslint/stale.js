import { dispatcher, EntityStore, useStateFromStores } from 'millrace';

const users = new EntityStore(dispatcher);
const teams = new EntityStore(dispatcher);

export const useTeam = (id) => useStateFromStores([users], (store) => teams.get(store.get(id).teamId), []);
