// The tables that the tests of Drizzle on PostgreSQL share.
import { relations } from 'drizzle-orm';
import { integer, numeric, pgEnum, pgTable, serial, text, timestamp, varchar } from 'drizzle-orm/pg-core';

const role = pgEnum('role', ['buyer', 'seller']);

export const users = pgTable('users', {
  id: serial().primaryKey(),
  email: varchar({ length: 80 }).notNull().unique(),
  password: text().notNull(),
  role: role().notNull().default('buyer'),
  joined: timestamp().notNull().defaultNow(),
});

export const items = pgTable('items', {
  id: serial().primaryKey(),
  title: text().notNull(),
  price: numeric(),
  tags: text().array(),
  ownerId: integer().references(() => users.id),
});

export const usersRelations = relations(users, ({ many }) => ({ items: many(items) }));
export const itemsRelations = relations(items, ({ one }) => ({
  owner: one(users, { fields: [items.ownerId], references: [users.id] }),
}));

export const TABLES = `
  create type role as enum ('buyer', 'seller');
  create table users (id serial primary key, email varchar(80) not null unique, password text not null,
    role role not null default 'buyer', joined timestamp not null default now());
  create table items (id serial primary key, title text not null, price numeric, tags text[],
    "ownerId" int references users);
`;
