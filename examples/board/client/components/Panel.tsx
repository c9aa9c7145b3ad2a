import { defaultScope, dispatcher, useStateFromStores } from 'millrace';
import { memo, useEffect, useState } from 'react';
import { MAX_SETTINGS, type Settings } from '../../shared/model';
import { totals } from '../meters';
import { server } from '../stores';
import { Icon } from './icons';

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });

function Meters() {
  const [figures, setFigures] = useState(['–', '–', '–']);
  useEffect(() => {
    let last = { ...totals, at: performance.now() };
    const timer = setInterval(() => {
      const now = { ...totals, at: performance.now() };
      const gain = (name: keyof typeof now) => now[name] - last[name];
      setFigures([
        whole.format((gain('actions') * 1000) / gain('at')),
        gain('timedActions') ? `${whole.format((gain('milliseconds') * 1000) / gain('timedActions'))} µs` : '–',
        whole.format((gain('renders') * 1000) / gain('at')),
      ]);
      last = now;
    }, 1000);
    return () => clearInterval(timer);
  }, []);
  return (
    <dl className="meters">
      {['Actions / s', 'Per action', 'Cards rendered / s'].map((name, i) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{figures[i]}</dd>
        </div>
      ))}
    </dl>
  );
}

function Slider({ name, label, unit, step }: { name: keyof Settings; label: string; unit: string; step: number }) {
  const value = useStateFromStores([server], (server) => server.getState().settings[name], [name]);
  function change(settings: Partial<Settings>) {
    dispatcher.dispatch({ type: 'SETTINGS', settings });
    defaultScope.env.socket.send({ type: 'settings', settings });
  }
  return (
    <label className="slider">
      {label}
      <b>{`${whole.format(value)}${unit}`}</b>
      <input
        type="range"
        aria-label={label}
        max={MAX_SETTINGS[name]}
        step={step}
        value={value}
        onChange={({ target }) => change({ [name]: target.valueAsNumber })}
      />
    </label>
  );
}

function Connection() {
  const progress = useStateFromStores([server], (server) => server.getState().progress);
  const state = progress === 'offline' ? 'Offline' : progress === 1 ? 'Live' : 'Syncing';
  return (
    <p className="connection" data-state={state}>
      {state} {state === 'Syncing' && !!progress && `${Math.floor(Number(progress) * 100)}%`}
    </p>
  );
}

/** What the library is doing, and the controls of the simulation. On a phone, the controls fold away. */
export const Panel = memo(function Panel() {
  const [isOpen, setOpen] = useState(false);
  return (
    <footer className={isOpen ? 'panel open' : 'panel'}>
      <Connection />
      <Meters />
      <button className="quiet" aria-label="Simulation" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <Icon name="sliders" />
      </button>
      <div className="sliders">
        <Slider name="rate" label="Team's changes" unit=" / s" step={10} />
        <Slider name="delay" label="Server delay" unit=" ms" step={100} />
        <Slider name="refusals" label="Refusals" unit="%" step={5} />
      </div>
      <p className="keys">
        <span>
          <kbd>↑↓←→</kbd> select
        </span>
        <span>
          <kbd>Shift ↑↓←→</kbd> move
        </span>
        <span>
          <kbd>Enter</kbd> edit
        </span>
        <span>
          <kbd>N</kbd> new ticket
        </span>
      </p>
    </footer>
  );
});
