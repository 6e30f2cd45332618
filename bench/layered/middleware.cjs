// The ten middlewares that every route of the layered server stands behind, and its error handler.
const { randomUUID } = require('node:crypto');
const { ApiError, audit, db, logger } = require('./platform.cjs');

const ORIGINS = ['https://app.example.com', 'https://admin.example.com'];
const LOCALES = ['en', 'de', 'fr'];
const WINDOW_MS = 60_000;
const REQUESTS_IN_A_WINDOW = 600;
const timings = new Map();
const windows = new Map();
const settings = { isInMaintenance: false };

function requestId(req, res, next) {
  const given = req.get('X-Request-Id');
  req.id = given && given.length <= 64 ? given : randomUUID();
  res.set('X-Request-Id', req.id);
  next();
}

function logging(req, res, next) {
  const since = Date.now();
  req.log = logger.child({ requestId: req.id, method: req.method, url: req.originalUrl });
  req.log.info('started', { agent: req.get('User-Agent') });
  res.on('finish', () => {
    const level = res.statusCode >= 500 ? 'error' : 'info';
    req.log[level]('finished', { status: res.statusCode, ms: Date.now() - since });
  });
  next();
}

function metrics(req, res, next) {
  const since = performance.now();
  res.on('finish', () => {
    const key = `${req.method} ${req.route?.path ?? 'unmatched'} ${Math.floor(res.statusCode / 100)}xx`;
    const timing = timings.get(key) ?? { count: 0, total: 0 };
    timing.count++;
    timing.total += performance.now() - since;
    timings.set(key, timing);
  });
  next();
}

function crossOrigin(req, res, next) {
  const { origin } = req.headers;
  if (origin && ORIGINS.includes(origin)) {
    res.set('Access-Control-Allow-Origin', origin);
    res.set('Vary', 'Origin');
  }
  if (req.method !== 'OPTIONS') return next();
  res.set('Access-Control-Allow-Methods', 'GET, POST, PATCH, DELETE');
  res.sendStatus(204);
}

function safetyHeaders(req, res, next) {
  res.set('X-Content-Type-Options', 'nosniff');
  if (req.secure) res.set('Strict-Transport-Security', 'max-age=31536000');
  if (req.method !== 'GET') res.set('Cache-Control', 'no-store');
  next();
}

function maintenance(req, res, next) {
  if (!settings.isInMaintenance || req.path.startsWith('/health')) return next();
  res.set('Retry-After', '120');
  next(new ApiError(503, 'maintenance', 'Back soon'));
}

function rateLimit(req, res, next) {
  const now = Date.now();
  let window = windows.get(req.ip);
  if (!window || window.endsAt < now) {
    window = { count: 0, endsAt: now + WINDOW_MS };
    windows.set(req.ip, window);
  }
  window.count++;
  res.set('RateLimit-Remaining', String(Math.max(0, REQUESTS_IN_A_WINDOW - window.count)));
  if (window.count > REQUESTS_IN_A_WINDOW) return res.status(429).json({ code: 'rate', message: 'Slow down' });
  next();
}

async function tenant(req, res, next) {
  const slug = req.get('X-Tenant');
  if (!slug) throw new ApiError(400, 'tenant', 'X-Tenant is required');
  req.tenant = await db.find('tenants', { slug: slug.toLowerCase() });
  if (!req.tenant) throw new ApiError(404, 'tenant', 'No such tenant');
  next();
}

async function signIn(req, res, next) {
  const [scheme, token] = (req.headers.authorization ?? '').split(' ');
  if (scheme !== 'Bearer' || !token) return next(new ApiError(401, 'sign-in', 'Sign in'));
  try {
    const session = await db.find('sessions', { token, tenant: req.tenant.id });
    if (!session || session.endsAt < Date.now()) return next(new ApiError(401, 'sign-in', 'The session is over'));
    req.user = { id: session.userId, roles: session.roles };
    next();
  } catch (error) {
    req.log.error('sign-in failed', { error });
    next(error);
  }
}

function locale(req, res, next) {
  const wanted = req.query.lang ?? req.get('Accept-Language')?.slice(0, 2);
  req.locale = LOCALES.includes(wanted) ? wanted : 'en';
  res.set('Content-Language', req.locale);
  next();
}

const requireRole = (role) => (req, res, next) => {
  if (req.user.roles.includes(role)) return next();
  audit(req, 'refused', { role });
  next(new ApiError(403, 'role', 'Not allowed'));
};

function handleError(error, req, res, next) {
  if (res.headersSent) return next(error);
  if (error instanceof ApiError) {
    return res.status(error.status).json({ code: error.code, message: error.message, requestId: req.id });
  }
  req.log.error('unexpected', { message: error.message });
  res.status(500).json({ code: 'internal', message: 'Something went wrong', requestId: req.id });
}

const shared = [
  requestId,
  logging,
  metrics,
  crossOrigin,
  safetyHeaders,
  maintenance,
  rateLimit,
  tenant,
  signIn,
  locale,
];

process.on('SIGUSR2', () => {
  settings.isInMaintenance = !settings.isInMaintenance;
});

module.exports = { handleError, requireRole, shared };
