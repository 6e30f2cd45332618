import { bodyParser } from './body-parser';
import { boom } from './boom';
import { compilerHelpers } from './compiler-helpers';
import { constrain } from './constrain';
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
import { mongoose } from './models/mongoose';
import { sequelize } from './models/sequelize';
import { multer } from './multer';
import { passport } from './passport';
import type { Recognizer } from './recognizer';
import { commonJsRequire } from './require';
import { sessions } from './sessions';
import { celebrate } from './validators/celebrate';
import { classValidator } from './validators/class-validator';
import { expressValidator } from './validators/express-validator';
import { joi } from './validators/joi';
import { schemaBuilding } from './validators/schema-building';
import { schemaUse } from './validators/schema-use';
import { standardJsonSchema } from './validators/standard-json-schema';
import { valibot } from './validators/valibot';
import { validatorJs } from './validators/validator-js';
import { yup } from './validators/yup';
import { zod3 } from './validators/zod-3';
import { zod4 } from './validators/zod-4';

export const BUILT_IN: readonly Recognizer[] = [
  constrain,
  infrastructure,
  bodyParser,
  multer,
  expressFileupload,
  fastifyMultipart,
  httpErrors,
  boom,
  passport,
  expressJwt,
  expressUnless,
  expressBasicAuth,
  sessions,
  jsonwebtoken,
  fastifyAuth,
  zod4,
  zod3,
  joi,
  yup,
  valibot,
  classValidator,
  standardJsonSchema,
  schemaUse,
  schemaBuilding,
  celebrate,
  expressValidator,
  validatorJs,
  mongoose,
  sequelize,
  lodash,
  compilerHelpers,
  commonJsRequire,
];

/** Compilers' helpers, and error factories that need no model: these are read like the app's own code. */
export const READABLE_PACKAGES: ReadonlySet<string> = new Set([
  'tslib',
  '@babel/runtime',
  '@swc/helpers',
  'co',
  '@fastify/sensible',
  '@fastify/error',
  '@hapi/boom',
  'http-assert',
  'http-status-codes',
]);
