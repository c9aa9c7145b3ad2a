import { connectStores } from 'millrace';
import { Component, memo } from 'react';
import { exactly } from '../exactly';
import { users } from './stores';

interface Props {
  size: 'small' | 'large';
  level: 1 | 2;
  isOpen: true;
  tags: string[];
  style: { align: 'left' | 'right' };
  kinds: ('a' | 'b')[];
  since: Date;
  onPick(id: number): void;
}

class Page extends Component<Props> {
  static getInitialProps = async () => ({ title: 'Home' });
  static defaultProps = { level: 1 };
}

const connect = connectStores([users], (_props, store) => ({
  size: store.size ? 'large' : 'small',
  level: 2,
  isOpen: true,
  tags: [],
  style: { align: 'left' },
  kinds: ['a'],
  since: new Date(),
  onPick: (id: number) => void store.get(id),
}));
const Connected = connect(Page);
export const element = <Connected />;
// @ts-expect-error there is no such size
connectStores([users], () => ({ size: 'huge' }))(Page);

exactly<typeof Page.getInitialProps>()(Connected.getInitialProps);
// @ts-expect-error React's own statics stay behind
void Connected.defaultProps.level;
exactly<string>()(connect(Object.assign(memo(Page), { layout: 'wide' })).layout);
