/** Some tabs, with the clock and the chance that they share. Nothing happens in it unless a step makes it happen. */
const REPLACED = ['window', 'document', 'setTimeout', 'clearTimeout', 'indexedDB', 'IDBKeyRange', 'BroadcastChannel'];
const nextTask = globalThis.setImmediate;

class Target {
  listeners = new Set();
  addEventListener(type, listener) {
    this.listeners.add({ type, listener });
  }
  removeEventListener(type, listener) {
    for (const each of this.listeners)
      if (each.type === type && each.listener === listener) this.listeners.delete(each);
  }
  fire(type, event = {}) {
    for (const each of [...this.listeners]) if (each.type === type) each.listener(event);
  }
}

export class Tab {
  isAlive = true;
  /** In the back-forward cache, where it runs nothing and misses all news. */
  isAway = false;
  window = new Target();
  document = Object.assign(new Target(), { visibilityState: 'visible', onfreeze: null });
  timers = new Set();
  /** Messages on their way to it. */
  inbox = [];
  constructor(readonly name) {}
  get isRunning() {
    return this.isAlive && !this.isAway;
  }
}

export class World {
  now = 1_800_000_000_000;
  tabs = [];
  /** Whether storages may fail, and whether they are full. */
  isHostile = true;
  isFull = false;
  current = undefined;
  private readonly real = { now: Date.now, random: Math.random, globals: REPLACED.map((name) => globalThis[name]) };

  constructor(private seed) {
    Date.now = () => this.now;
    Math.random = () => this.random();
    globalThis.setTimeout = (run, delay) => {
      const timer = { run, at: this.now + delay, tab: this.current };
      this.current.timers.add(timer);
      return timer;
    };
    globalThis.clearTimeout = (timer) => timer?.tab.timers.delete(timer);
  }

  end() {
    Date.now = this.real.now;
    Math.random = this.real.random;
    REPLACED.forEach((name, i) =>
      this.real.globals[i] ? (globalThis[name] = this.real.globals[i]) : delete globalThis[name],
    );
  }

  /** splitmix32. */
  random() {
    let z = (this.seed = (this.seed + 0x9e3779b9) | 0);
    z = Math.imul(z ^ (z >>> 16), 0x21f0aaad);
    z = Math.imul(z ^ (z >>> 15), 0x735a2d97);
    return ((z ^ (z >>> 15)) >>> 0) / 2 ** 32;
  }

  chance = (odds) => this.random() < odds;
  pick = (items) => items[Math.floor(this.random() * items.length)];
  fails = () => this.isHostile && this.chance(0.06);

  /** Runs one task of a tab, with the promise callbacks that follow it. */
  async run(tab, task) {
    this.current = tab;
    this.now += 3;
    Object.assign(globalThis, { window: tab.window, document: tab.document });
    task();
    await new Promise((resolve) => nextTask(resolve));
  }

  /** Sends news to every other tab. Some of it never arrives. */
  post(from, deliver) {
    for (const tab of this.tabs)
      if (tab !== from && tab.isRunning && !this.chance(0.3)) tab.inbox.push(() => deliver(tab));
  }

  async runTimers(tab) {
    for (const timer of [...tab.timers]) {
      if (tab.isRunning && timer.at <= this.now && tab.timers.delete(timer)) await this.run(tab, timer.run);
    }
  }
}
