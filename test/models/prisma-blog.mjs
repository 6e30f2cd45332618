// The schema and the tables that the tests of Prisma share.
import { generateClient } from '../support/prisma.mjs';

export const { PrismaClient, Prisma } = generateClient(`
enum Role {
  USER // the usual one
  ADMIN @map("admin")
}

model User {
  id        Int      @id @default(autoincrement())
  /// Where mail goes.
  /// @zod.email()
  email     String   @unique @db.VarChar(80)
  name      String?
  password  String
  role      Role     @default(USER)
  createdAt DateTime @default(now())
  posts     Post[]
  profile   Profile?
}

model Profile {
  id     Int    @id @default(autoincrement())
  bio    String @default("} // @id (")
  user   User   @relation(fields: [userId], references: [id], onDelete: Cascade)
  userId Int    @unique
}

model Post {
  id       Int      @id @default(autoincrement())
  title    String
  tags     String[]
  price    Decimal  @default(0)
  views    Int      @default(0)
  extra    Json?
  legacy   String?  @ignore
  author   User     @relation(fields: [authorId], references: [id])
  authorId Int
}

model Counter {
  id    Int    @id
  total BigInt
}
`);

export const TABLES = `
  create type "Role" as enum ('USER', 'admin');
  create table "User" (id serial primary key, email varchar(80) not null unique, name text, password text not null,
    role "Role" not null default 'USER', "createdAt" timestamp(3) not null default now());
  create table "Profile" (id serial primary key, bio text not null,
    "userId" int not null unique references "User" on delete cascade);
  create table "Post" (id serial primary key, title text not null, tags text[], price decimal not null default 0,
    views int not null default 0, extra jsonb, legacy text, "authorId" int not null references "User");
`;
