import { Late } from '../client';

export default function Page() {
  return <Late />;
}
