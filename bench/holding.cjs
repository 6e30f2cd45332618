// A small server that holds ROWS rows in each kind of collection, and whose handlers use them all.
const express = require('express');
const { openapi } = require('routelens');

const ids = Array.from({ length: Number(process.env.ROWS) }, (_, index) => `row-${index}`);
const byId = Object.fromEntries(ids.map((id) => [id, { id }]));
const stores = {
  byId,
  list: Object.values(byId),
  map: new Map(Object.entries(byId)),
  set: new Set(ids),
  bytes: Buffer.alloc(ids.length * 50),
  text: ids.join(' '),
};

class Rows {
  #stores = stores;
  all = (req, res) =>
    res.json({ ...this.#stores, keys: Object.keys(this.#stores.byId), words: this.#stores.text.split(' ') });
}

module.exports = express()
  .use(openapi())
  .get('/small', (req, res) => res.json({}))
  .get('/rows', new Rows().all)
  .get('/rows/:id', (req, res) => res.json(byId[req.params.id] ?? stores.map.get(req.params.id)));
