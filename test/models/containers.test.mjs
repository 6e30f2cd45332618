// Controllers and services that a request looks up, whether or not an earlier request has built them.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as awilix from 'awilix';
import express from 'express';
import * as inversify from 'inversify';
import * as tsyringe from 'tsyringe';
import * as typedi from 'typedi';
import { documentOf } from '../support/apps.mjs';
import { inputs, responses } from '../support/brief.mjs';
import { converse } from '../support/conversation.mjs';

/** New classes for each container, since decorators leave their marks on them. */
function classes() {
  class Shelf {
    shelve(title) {
      return { title: String(title), row: 4 };
    }
  }
  class Books {
    constructor(shelf) {
      this.shelf = shelf;
    }
    add(req, res) {
      if (!req.body.title) return res.sendStatus(422);
      res.status(201).json(this.shelf.shelve(req.body.title));
    }
  }
  Reflect.defineMetadata('design:paramtypes', [Shelf], Books);
  return { Shelf, Books };
}

const LOOKUPS = {
  'tsyringe, by class'({ Shelf, Books }) {
    tsyringe.singleton()(Shelf);
    tsyringe.injectable()(Books);
    return () => tsyringe.container.resolve(Books);
  },
  'tsyringe, by token'({ Shelf, Books }) {
    tsyringe.inject('shelf')(Books, undefined, 0);
    tsyringe.singleton()(Books);
    tsyringe.container.register('shelf', { useValue: new Shelf() }).register('books', { useToken: Books });
    return () => tsyringe.container.resolve('books');
  },
  'awilix, through the cradle of a scope'({ Shelf, Books }) {
    const container = awilix.createContainer().register({
      rack: awilix.asClass(Shelf).singleton(),
      shelf: awilix.aliasTo('rack'),
      books: awilix.asFunction(({ shelf }) => new Books(shelf)),
    });
    return () => container.createScope().cradle.books;
  },
  'awilix, by parameter names'({ Shelf, Books }) {
    const container = awilix.createContainer({ injectionMode: 'CLASSIC' });
    container.register({ shelf: awilix.asValue(new Shelf()), books: awilix.asClass(Books).singleton() });
    return () => container.resolve('books');
  },
  Inversify({ Shelf, Books }) {
    const TYPES = { Shelf: Symbol('Shelf'), Books: Symbol('Books') };
    inversify.inject(TYPES.Shelf)(Books, undefined, 0);
    const container = new inversify.Container();
    container.bind(TYPES.Shelf).to(Shelf);
    container.bind(TYPES.Books).to(Books).inSingletonScope();
    return () => container.get(TYPES.Books);
  },
  'TypeDI, by constructor'({ Shelf, Books }) {
    for (const type of [Shelf, Books]) typedi.Service()(type);
    return () => typedi.Container.get(Books);
  },
  'TypeDI, by property'({ Shelf, Books }) {
    Reflect.defineMetadata('design:paramtypes', [], Books);
    typedi.Inject(() => Shelf)(Books.prototype, 'shelf');
    for (const type of [Shelf, Books]) typedi.Service()(type);
    return () => typedi.Container.get(Books);
  },
  'a static getInstance'({ Shelf, Books }) {
    class Library extends Books {
      static getInstance() {
        if (!Library.instance) Library.instance = new Library(new Shelf());
        return Library.instance;
      }
    }
    return () => Library.getInstance();
  },
  'a lazy variable'({ Shelf, Books }) {
    let books;
    return () => {
      books ??= new Books(new Shelf());
      return books;
    };
  },
};

for (const [title, setUp] of Object.entries(LOOKUPS)) {
  test(title, async (t) => {
    const lookUp = setUp(classes());
    const app = express()
      .use(express.json())
      .post('/books', (req, res) => lookUp().add(req, res));
    const { document, ask } = await converse(t, app);
    assert.equal((await ask('POST /books', { json: { title: 'Emma' } })).status, 201);
    assert.equal((await ask('POST /books', { json: {} })).status, 422);
    const { post } = document.paths['/books'];
    assert.deepEqual(responses(document, post), ['201 json {title!: string, row!: integer}', '422 text/plain string']);
    assert.deepEqual(inputs(document, post), ['json!: {title!: any}']);
    assert.deepEqual(await documentOf(app), document);
  });
}
