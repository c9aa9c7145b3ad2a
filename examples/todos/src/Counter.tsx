import { connectStores } from 'millrace';
import { Component } from 'react';
import { openCount, todos } from './stores';

class CounterView extends Component<{ open: number; total: number }> {
  render() {
    const { open, total } = this.props;
    return (
      <span className="counter">
        <b>{open.toLocaleString('en')}</b> of {total.toLocaleString('en')} left
      </span>
    );
  }
}

export const Counter = connectStores([openCount, todos.membership], (_props, open, store) => ({
  open,
  total: store.size,
}))(CounterView);
