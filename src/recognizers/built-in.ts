import { bodyParser } from './body-parser';
import { boom } from './boom';
import { expressBasicAuth } from './express-basic-auth';
import { expressFileupload } from './express-fileupload';
import { expressJwt } from './express-jwt';
import { expressUnless } from './express-unless';
import { fastifyAuth } from './fastify-auth';
import { fastifyMultipart } from './fastify-multipart';
import { httpErrors } from './http-errors';
import { infrastructure } from './infrastructure';
import { jsonwebtoken } from './jsonwebtoken';
import { lodash } from './lodash';
import { multer } from './multer';
import { passport } from './passport';
import type { Recognizer } from './recognizer';
import { commonJsRequire } from './require';
import { sessions } from './sessions';

export const BUILT_IN: readonly Recognizer[] = [
  infrastructure, bodyParser, multer, expressFileupload, fastifyMultipart,
  httpErrors, boom,
  passport, expressJwt, expressUnless, expressBasicAuth, sessions, jsonwebtoken, fastifyAuth,
  lodash, commonJsRequire,
];

/** Compilers' helpers, and error factories that need no model: these are read like the app's own code. */
export const READABLE_PACKAGES: ReadonlySet<string> = new Set([
  'tslib', '@babel/runtime', '@swc/helpers', 'co',
  '@fastify/sensible', '@fastify/error', '@hapi/boom', 'http-assert', 'http-status-codes',
]);
