/** `millrace/query`: TanStack Query's results, as actions. */
export { connectQueries, type QueryAction, type QueryActions } from './query/connectQueries';
