import { Folder } from '../Folder';

export default function Inbox() {
  return <Folder name="inbox" />;
}
