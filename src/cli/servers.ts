// Keeps the app's servers from opening a port, and tells which app is behind each. This process is only the command's.
import { subscribe } from 'node:diagnostics_channel';
import { EventEmitter } from 'node:events';
import { Server } from 'node:net';

export class Servers {
  /** The app of the first server that was told to listen. */
  listened?: object;
  /** Gives that app a turn later, when the code after `listen` has run. */
  readonly listening: Promise<object>;
  private readonly apps = new Map<object, object>();
  private readonly instances: { server?: unknown }[] = [];

  constructor(private readonly isApp: (value: unknown) => boolean) {
    subscribe('fastify.initialization', (message) => this.instances.push((message as { fastify: object }).fastify));
    this.watchListeners();
    this.listening = new Promise((found) => this.interceptListen(found));
  }

  /** The value if it is an app, or the app that it serves. */
  appOf(value: unknown): object | undefined {
    if (this.isApp(value)) return value as object;
    if (!(value instanceof Server)) return undefined;
    const instance = this.instances.find(({ server }) => server === value);
    return instance ?? this.apps.get(value) ?? value.listeners('request').find(this.isApp);
  }

  /** The apps that were given to a server. */
  get served(): object[] {
    return [...this.apps.values()];
  }

  /** Socket.IO takes the app off its server and calls it from a listener of its own, so it is noted when it is added. */
  private watchListeners(): void {
    const { apps, isApp } = this;
    Server.prototype.on = function on(this: Server, event: string, listener: () => void): Server {
      if (event === 'request' && !apps.has(this) && isApp(listener)) apps.set(this, listener);
      EventEmitter.prototype.on.call(this, event, listener);
      return this;
    } as Server['on'];
  }

  private interceptListen(found: (app: object) => void): void {
    const note = (server: Server): object | undefined => {
      this.listened ??= this.appOf(server);
      return this.listened;
    };
    Server.prototype.listen = function listen(this: Server, ...args: unknown[]): Server {
      const app = note(this);
      const callback = args.findLast((arg) => typeof arg === 'function') as (() => void) | undefined;
      if (callback) this.once('listening', callback);
      this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 });
      setImmediate(() => {
        if (app) found(app);
        this.emit('listening');
      });
      return this;
    } as Server['listen'];
  }
}
