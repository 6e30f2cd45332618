import type { Edition } from '../document/provider';
import type { Options } from '../options/options';

/** What the entry point knows of the frameworks, which `src` does not. */
export interface Frameworks {
  isApp(value: unknown): boolean;
  /** Whether a function expects to be given an app, and does not make one. */
  isPlugin(value: unknown): boolean;
  /** A new app with the plugin, made by the copy of the framework that `file` would import. */
  host(plugin: unknown, serverOptions: unknown, file: string): object;
  /** Lets the app finish declaring its routes. */
  ready(app: object): Promise<unknown>;
  editionOf(app: object, options: Options<never>): Promise<Edition>;
}
