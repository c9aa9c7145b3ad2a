import { Container } from 'flux/utils';
import { Component } from 'react';
import { notes } from './NoteStore';

class View extends Component {
  static getStores() {
    return [notes];
  }
  static calculateState() {
    return { notes: notes.getState() };
  }
  render() {
    return this.state.notes.join();
  }
}

export class Notes extends Container.create(View) {
  constructor(props) {
    super(props);
    this.title = 'Notes';
  }
  componentWillUnmount() {
    super.componentWillUnmount();
    if (this.props.onGone) this.props.onGone();
  }
  render() {
    return `${this.title} ${super.render()}`;
  }
}
