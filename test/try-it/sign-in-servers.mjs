// Small real servers, one for each make of sign-in. Every key is made here, and no provider is ever asked.
// `security` is what the document must say of an operation, in the words of support/brief.mjs.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import express from 'express';
import fastify from 'fastify';
import jwt from 'jsonwebtoken';
import * as forExpress from 'routelens';
import * as forFastify from 'routelens/fastify';
import { setEnv } from '../support/http.mjs';

const SECRET = randomBytes(24).toString('hex');
const ADA = { user: 'ada' };
const LOGIN = { json: { name: 'ada' }, answer: ADA, security: '' };

const load = async (name) => (await import(name)).default;
const onExpress = () => express().use(forExpress.openapi(), express.json());
const onFastify = () => fastify().register(forFastify.openapi);
const me = (security) => ({ 'GET /me': { answer: ADA, security } });
const refuse = (res) => res.status(401).send({ message: 'Sign in' });

function rsaKeys() {
  return generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
}

async function expressSession() {
  return (await load('express-session'))({ secret: SECRET, name: 'sid', resave: false, saveUninitialized: false });
}

function withSessionRoutes(app, cookie, turnAway) {
  app.post('/login', (req, res) => {
    req.session.user = req.body.name;
    res.send({ user: req.body.name });
  });
  app.get('/me', (req, res) => {
    if (req.session.user) res.send({ user: req.session.user });
    else turnAway(res);
  });
  return { app, operations: { 'POST /login': LOGIN, ...me(`cookie ${cookie}`) } };
}

async function passportSession(name) {
  const passport = new (await load(name)).Passport();
  const Local = await load('passport-local');
  passport.use(new Local((user, password, done) => done(null, password === SECRET && { user })));
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));
  const members = (req, res, next) => (req.isAuthenticated() ? next() : res.redirect('/login'));
  const app = onExpress().use(await expressSession(), passport.initialize(), passport.session());
  app.post('/login', passport.authenticate('local'), (req, res) => res.json(req.user));
  app.get('/me', members, (req, res) => res.json(req.user));
  const login = { ...LOGIN, json: { username: 'ada', password: SECRET } };
  return { app, operations: { 'POST /login': login, ...me('cookie sid') } };
}

async function passportBearer(name) {
  const passport = new (await load(name)).Passport();
  const Bearer = await load('passport-http-bearer');
  passport.use(new Bearer((token, done) => done(null, token === SECRET && ADA)));
  const app = onExpress().use(passport.initialize());
  app.get('/me', passport.authenticate('bearer', { session: false }), (req, res) => res.json(req.user));
  return { app, secrets: { bearer: SECRET }, operations: me('bearer') };
}

/** Google's keys are replaced where they would be fetched. */
async function firebase(t) {
  const { deleteApp, initializeApp } = await import('firebase-admin/app');
  const { getAuth } = await import('firebase-admin/auth');
  const { publicKey, privateKey } = rsaKeys();
  // With a project and a credential given, nothing is looked up.
  const credential = { getAccessToken: () => Promise.reject(new Error('Firebase must not be called')) };
  const project = initializeApp({ projectId: 'demo-shop', credential }, randomBytes(4).toString('hex'));
  t.after(() => deleteApp(project));
  getAuth(project).idTokenVerifier.signatureVerifier.keyFetcher.fetchPublicKeys = async () => ({ test: publicKey });
  const claims = { sub: 'ada', aud: 'demo-shop', iss: 'https://securetoken.google.com/demo-shop' };
  const bearer = jwt.sign(claims, privateKey, { algorithm: 'RS256', keyid: 'test', expiresIn: 600 });
  const handler = async (req, res) => {
    try {
      const { uid } = await getAuth(project).verifyIdToken(req.headers.authorization?.split('Bearer ')[1]);
      return res.send({ user: uid });
    } catch {
      return refuse(res);
    }
  };
  return { handler, secrets: { bearer }, operations: me('bearer') };
}

async function betterAuthOn(t, app) {
  setEnv(t, 'BETTER_AUTH_TELEMETRY', '0');
  const { betterAuth } = await import('better-auth');
  const { memoryAdapter } = await import('better-auth/adapters/memory');
  const { fromNodeHeaders } = await import('better-auth/node');
  const auth = betterAuth({
    secret: SECRET,
    baseURL: 'http://127.0.0.1',
    database: memoryAdapter({ user: [], session: [], account: [], verification: [] }),
    emailAndPassword: { enabled: true },
    telemetry: { enabled: false },
  });
  app.post('/login', async (req, res) => {
    const body = { name: req.body.name, email: 'ada@example.com', password: SECRET };
    const { headers } = await auth.api.signUpEmail({ body, returnHeaders: true });
    return res.header('set-cookie', headers.getSetCookie()).send({ user: req.body.name });
  });
  app.get('/me', async (req, res) => {
    const session = await auth.api.getSession({ headers: fromNodeHeaders(req.headers) });
    return session ? res.send({ user: session.user.name }) : refuse(res);
  });
  return { app, operations: { 'POST /login': LOGIN, ...me('cookie better-auth.session_token') } };
}

function prefixOn(app) {
  app.get('/me', (req, res) => {
    const header = req.headers.authorization;
    if (header?.startsWith('Token ') && header.slice(6) === SECRET) res.send(ADA);
    else refuse(res);
  });
  return { app, secrets: { apiKey: `Token ${SECRET}` }, operations: me('header Authorization') };
}

/** The token differs each time, so the operation that gives it has no `answer`. */
const CSRF_OPERATIONS = {
  'GET /token': { security: '' },
  'POST /notes': { ...LOGIN, values: { 'x-csrf-token': ({ token }) => token } },
};

function csrfOnExpress(...middleware) {
  const app = onExpress().use(...middleware);
  app.get('/token', (req, res) => res.json({ token: req.csrfToken() }));
  app.post('/notes', (req, res) => res.json({ user: req.body.name }));
  return { app, operations: CSRF_OPERATIONS };
}

export const SERVERS = {
  async 'express-oauth2-jwt-bearer on Express'() {
    const { auth, requiredScopes } = await import('express-oauth2-jwt-bearer');
    const parties = { issuer: 'https://127.0.0.1/', audience: 'shop' };
    const app = onExpress().use(auth({ ...parties, secret: SECRET, tokenSigningAlg: 'HS256' }));
    app.get('/me', requiredScopes('read'), (req, res) => res.json({ user: req.auth.payload.sub }));
    const bearer = jwt.sign({ sub: 'ada', scope: 'read' }, SECRET, { ...parties, expiresIn: 600 });
    return { app, secrets: { bearer }, operations: me('bearer') };
  },

  async 'Clerk on Express'(t) {
    setEnv(t, 'CLERK_TELEMETRY_DISABLED', '1');
    const { clerkMiddleware, getAuth, requireAuth } = await import('@clerk/express');
    const { publicKey, privateKey } = rsaKeys();
    // With `jwtKey` it fetches no keys, and a production instance sends no browser to a handshake.
    const publishableKey = `pk_live_${btoa('127.0.0.1$')}`;
    const options = { publishableKey, secretKey: `sk_live_${SECRET}`, jwtKey: publicKey, apiUrl: 'http://127.0.0.1:1' };
    const app = onExpress().use(clerkMiddleware(options));
    app.get('/open', (req, res) => res.json({}));
    app.get('/me', (req, res) => {
      const { userId } = getAuth(req);
      return userId ? res.json({ user: userId }) : refuse(res);
    });
    app.get('/desk', requireAuth(options), (req, res) => res.json({ user: getAuth(req).userId }));
    const bearer = jwt.sign({ sub: 'ada', sid: 's' }, privateKey, {
      algorithm: 'RS256',
      keyid: SECRET,
      expiresIn: 600,
    });
    const operations = {
      'GET /open': { answer: {}, security: '' },
      ...me('bearer'),
      'GET /desk': { answer: ADA, security: 'bearer' },
    };
    return { app, secrets: { bearer }, operations };
  },

  'better-auth on Express': (t) => betterAuthOn(t, onExpress()),
  'better-auth on Fastify': async (t) => betterAuthOn(t, onFastify()),

  async 'Firebase Admin on Express'(t) {
    const { handler, ...rest } = await firebase(t);
    return { app: onExpress().get('/me', handler), ...rest };
  },
  async 'Firebase Admin on Fastify'(t) {
    const { handler, ...rest } = await firebase(t);
    return { app: onFastify().get('/me', handler), ...rest };
  },

  'express-session on Express': async () => withSessionRoutes(onExpress().use(await expressSession()), 'sid', refuse),
  async 'cookie-session with a redirect on Express'() {
    const app = onExpress().use((await load('cookie-session'))({ secret: SECRET }));
    return withSessionRoutes(app, 'session', (res) => res.redirect('/login'));
  },
  async '@fastify/session with a redirect on Fastify'() {
    const app = onFastify();
    app.register(await load('@fastify/cookie'));
    app.register(await load('@fastify/session'), { secret: SECRET, cookieName: 'sid', cookie: { secure: false } });
    return withSessionRoutes(app, 'sid', (reply) => reply.redirect('/login'));
  },
  async '@fastify/secure-session on Fastify'() {
    const app = onFastify();
    app.register(await load('@fastify/secure-session'), { key: randomBytes(32), sessionName: 'visit' });
    app.post('/login', async (request) => {
      request.visit.set('user', request.body.name);
      return { user: request.body.name };
    });
    app.get('/me', async (request, reply) => {
      const user = request.visit.get('user');
      return user ? { user } : refuse(reply);
    });
    return { app, operations: { 'POST /login': LOGIN, ...me('cookie visit') } };
  },

  "passport's session on Express": () => passportSession('passport'),
  "passport 0.4's session on Express": () => passportSession('passport04'),
  'passport 0.4 with a token on Express': () => passportBearer('passport04'),

  'a prefix of its own on Express': async () => prefixOn(onExpress()),
  'a prefix of its own on Fastify': async () => prefixOn(onFastify()),
  async '@fastify/bearer-auth with another type on Fastify'() {
    const app = onFastify();
    app.register(await load('@fastify/bearer-auth'), { keys: [SECRET], bearerType: 'ApiKey' });
    app.get('/me', async () => ADA);
    return { app, secrets: { apiKey: `ApiKey ${SECRET}` }, operations: me('header Authorization') };
  },
  async 'a header schema on Fastify'() {
    const authorization = { type: 'string', pattern: '^Bearer ' };
    const headers = { type: 'object', required: ['authorization'], properties: { authorization } };
    const app = onFastify().get('/me', { schema: { headers } }, async () => ADA);
    return { app, secrets: { bearer: SECRET }, operations: me('bearer') };
  },

  'csurf on Express': async () => csrfOnExpress(await expressSession(), (await load('csurf'))()),
  async 'csrf-csrf on Express'() {
    const { doubleCsrfProtection } = (await import('csrf-csrf')).doubleCsrf({
      getSecret: () => SECRET,
      getSessionIdentifier: () => 'everyone',
      cookieName: 'csrf',
      cookieOptions: { secure: false },
    });
    return csrfOnExpress((await load('cookie-parser'))(), doubleCsrfProtection);
  },
  async '@fastify/csrf-protection on Fastify'() {
    const app = onFastify();
    await app.register(await load('@fastify/cookie'));
    await app.register(await load('@fastify/csrf-protection'));
    app.get('/token', async (request, reply) => ({ token: reply.generateCsrf() }));
    app.post('/notes', { onRequest: app.csrfProtection }, async (request) => ({ user: request.body.name }));
    return { app, operations: CSRF_OPERATIONS };
  },
};
