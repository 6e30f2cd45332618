import type { Recognizer } from '../contracts/recognizer';
import { auth0 } from './auth/auth0';
import { betterAuth } from './auth/better-auth';
import { clerk } from './auth/clerk';
import { csrf } from './auth/csrf';
import { expressBasicAuth } from './auth/express-basic-auth';
import { expressJwt } from './auth/express-jwt';
import { expressUnless } from './auth/express-unless';
import { fastifyAuth } from './auth/fastify-auth';
import { jsonwebtoken } from './auth/jsonwebtoken';
import { passport } from './auth/passport';
import { passwordHashes } from './auth/password-hashes';
import { sessions } from './auth/sessions';
import type { Build } from './build';
import { awilix } from './containers/awilix';
import { inversify } from './containers/inversify';
import { tsyringe } from './containers/tsyringe';
import { typedi } from './containers/typedi';
import { Queries } from './databases/clients/queries';
import { drizzle } from './databases/drizzle/drizzle';
import { boom } from './errors/boom';
import { httpErrors } from './errors/http-errors';
import { bodyParser } from './general/body-parser';
import { compilerHelpers } from './general/compiler-helpers';
import { constrain } from './general/constrain';
import { dates } from './general/dates';
import { infrastructure } from './general/infrastructure';
import { lodash } from './general/lodash';
import { commonJsRequire } from './general/require';
import { mongoose } from './databases/mongoose/mongoose';
import { sequelize } from './databases/sequelize/sequelize';
import { prisma } from './databases/prisma/prisma';
import { sqlRecognizer } from './databases/sql-recognizers';
import { typeorm } from './databases/typeorm/typeorm';
import { busboy } from './uploads/busboy';
import { expressFileupload } from './uploads/express-fileupload';
import { fastifyMultipart } from './uploads/fastify-multipart';
import { fileSchemas } from './uploads/file-schemas';
import { formidable, multiparty } from './uploads/form-parsers';
import { multer } from './uploads/multer';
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

export function builtIn(build: Build): Recognizer[] {
  const queries = new Queries(build);
  return [
    constrain,
    infrastructure,
    bodyParser,
    multer,
    expressFileupload,
    fastifyMultipart,
    formidable,
    multiparty,
    busboy,
    fileSchemas,
    httpErrors,
    boom,
    passport,
    expressJwt,
    expressUnless,
    expressBasicAuth,
    sessions,
    jsonwebtoken,
    passwordHashes,
    fastifyAuth,
    auth0,
    clerk,
    betterAuth,
    csrf,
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
    prisma(queries),
    drizzle,
    typeorm,
    tsyringe,
    awilix,
    inversify,
    typedi,
    dates,
    lodash,
    compilerHelpers,
    commonJsRequire,
    // It has a model for any function with the name of a client's method, and so comes last.
    sqlRecognizer(queries),
  ];
}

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
