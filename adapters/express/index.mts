// One CommonJS build serves both module systems, so that doc() marks are shared and parts can load lazily under Jest.
export type * from './index.js';
export { constrain, createDocument, doc, openapi } from './index.js';
