import { serialize } from 'millrace';
import { Folder } from '../Folder';

export default function Sent() {
  return <Folder name="sent" pack={serialize} />;
}
