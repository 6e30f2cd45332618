// What the layered server's services are built on: errors, a logger, a repository and a base service.
const MAX_PAGE_SIZE = 100;
const HIDDEN_FIELDS = ['token', 'password'];

/** Stands for a database driver, of which nothing is known. */
const db = new Proxy({}, { get: () => async () => [] });

class ApiError extends Error {
  constructor(status, code, message) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

class Logger {
  constructor(fields) {
    this.fields = fields;
  }

  child(fields) {
    return new Logger({ ...this.fields, ...fields });
  }

  info(message, fields) {
    this.write('info', message, fields);
  }

  error(message, fields) {
    this.write('error', message, fields);
  }

  write(level, message, fields) {
    const line = { level, message, at: new Date().toISOString(), ...this.fields, ...fields };
    for (const name of HIDDEN_FIELDS) {
      if (line[name]) line[name] = '***';
    }
    process.stdout.write(`${JSON.stringify(line)}\n`);
  }
}

function audit({ log, user }, action, details) {
  log.info('audit', { action, by: user.id, ...details });
}

class Repository {
  constructor(table) {
    this.table = table;
  }

  async page(tenant, filter, { page, size }) {
    const where = { ...filter, tenant: tenant.id };
    const rows = await db.list(this.table, where, (page - 1) * size, size);
    return { rows, total: Number(await db.count(this.table, where)) };
  }

  find(tenant, id) {
    return db.find(this.table, { id, tenant: tenant.id });
  }

  async save(tenant, row) {
    try {
      return await db.upsert(this.table, { ...row, tenant: tenant.id, changedAt: new Date() });
    } catch (error) {
      if (error.code === '23505') throw new ApiError(409, 'taken', 'That name is taken');
      throw error;
    }
  }

  remove(tenant, id) {
    return db.remove(this.table, { id, tenant: tenant.id });
  }
}

class Service {
  constructor(table) {
    this.repository = new Repository(table);
  }

  async list(context, filter, query) {
    const page = Math.max(1, Number(query.page ?? 1));
    const size = Math.min(MAX_PAGE_SIZE, Number(query.size ?? 20));
    const { rows, total } = await this.repository.page(context.tenant, filter, { page, size });
    return { items: rows.map((row) => this.present(row)), page, size, total };
  }

  async load(context, id) {
    const row = await this.repository.find(context.tenant, id);
    if (!row) throw new ApiError(404, 'missing', 'Not found');
    return row;
  }

  async store(context, action, row) {
    const saved = await this.repository.save(context.tenant, row);
    audit(context, action, { table: this.repository.table, id: saved.id });
    return this.present(saved);
  }

  async remove(context, id) {
    const row = await this.load(context, id);
    if (row.isLocked) throw new ApiError(409, 'locked', 'It is locked');
    await this.repository.remove(context.tenant, id);
    audit(context, 'removed', { table: this.repository.table, id });
  }
}

const contextOf = ({ tenant, user, log, locale }) => ({ tenant, user, log, locale });

module.exports = { ApiError, audit, contextOf, db, logger: new Logger({ service: 'layered' }), Service };
