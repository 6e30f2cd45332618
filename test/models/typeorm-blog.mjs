// A TypeORM server in TypeScript, in the several styles that people write.
export const BLOG = `
import 'reflect-metadata';
import express from 'express';
import { BaseEntity, Column, CreateDateColumn, DataSource, Entity, EntityNotFoundError, EntitySchema, JoinTable,
  ManyToMany, ManyToOne, OneToMany, PrimaryGeneratedColumn, QueryFailedError, Repository, UpdateDateColumn } from 'typeorm';

enum Role { Reader = 'reader', Editor = 'editor' }
abstract class Stamped {
  @PrimaryGeneratedColumn() id: number;
  @CreateDateColumn() createdAt: Date;
  @UpdateDateColumn() updatedAt: Date;
}
class Address {
  @Column({ nullable: true }) city: string;
}
@Entity() class User extends Stamped {
  @Column({ unique: true }) email: string;
  @Column({ select: false }) password: string;
  @Column({ type: 'simple-enum', enum: Role, default: Role.Reader }) role: Role;
  @Column({ type: 'text', nullable: true }) bio: string | null;
  @OneToMany(() => Post, (post) => post.author) posts: Post[];
}
@Entity() class Tag extends BaseEntity {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() label: string;
  @Column() weight: number = 1;
  static byLabel(label: string) { return this.findOneBy({ label }); }
}
@Entity() class Post extends Stamped {
  @Column() title: string;
  @Column({ default: false }) published: boolean;
  @Column('simple-array', { nullable: true }) words: string[];
  @ManyToOne(() => User, (user) => user.posts, { nullable: false }) author: User;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}
@Entity() class Shop {
  @PrimaryGeneratedColumn() id: number;
  @Column() pin: string;
  @Column(() => Address) address: Address;
  toJSON() { const { pin, ...rest } = this; return rest; }
}
@Entity() class Key {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @Column() secret: string;
}
const Line = new EntitySchema<any>({
  name: 'Line',
  columns: { id: { type: Number, primary: true, generated: true }, count: { type: 'int' } },
  relations: { order: { type: 'many-to-one', target: 'Order', inverseSide: 'lines' } },
});
const Order = new EntitySchema<any>({
  name: 'Order',
  columns: { id: { type: Number, primary: true, generated: true }, total: { type: 'decimal' }, day: { type: 'date', nullable: true } },
  relations: { lines: { type: 'one-to-many', target: 'Line', inverseSide: 'order', cascade: true, eager: true } },
});
export const source = new DataSource({ type: 'sqljs', synchronize: true, entities: [User, Tag, Post, Shop, Key, Line, Order] });

const withoutPassword = ({ password, ...user }: User) => user;
class UserService {
  constructor(private readonly users: Repository<User>) {}
  async register(given: Partial<User>) { return withoutPassword(await this.users.save(this.users.create(given))); }
  one(id: number) { return this.users.findOneOrFail({ where: { id }, relations: { posts: true } }); }
  async page() {
    const [items, total] = await this.users.findAndCount({ select: { id: true, email: true }, take: 5 });
    return { items, total };
  }
  async change(id: number, changes: Partial<User>) {
    const user = await this.users.findOneByOrFail({ id });
    Object.assign(user, changes);
    return withoutPassword(await this.users.save(user));
  }
}
class PostController {
  private posts = source.getRepository(Post);
  async add(req, res) {
    const post = new Post();
    post.title = req.body.heading;
    post.words = req.body.words;
    post.author = await source.manager.findOneByOrFail(User, { id: req.body.authorId });
    await this.posts.save(post);
    res.status(201).json(post);
  }
  async list(req, res) {
    const query = this.posts.createQueryBuilder('post').leftJoinAndSelect('post.tags', 'tag');
    query.innerJoin('post.author', 'author').addSelect(['author.id', 'author.email']);
    if (req.query.title) query.andWhere('post.title = :title', { title: req.query.title });
    res.json(await query.orderBy('post.id').getMany());
  }
  async edit(req, res) {
    const post = await this.posts.findOneBy({ id: Number(req.params.id) });
    if (!post) return res.status(404).json({ message: 'No such post' });
    this.posts.merge(post, req.body);
    res.json(await this.posts.save(post));
  }
}
const users = new UserService(source.getRepository(User));
const keys = source.getRepository(Key).extend({ named(name: string) { return this.findBy({ name }); } });

export const app = express().use(express.json());
app.post('/users', async (req, res) => res.status(201).json(await users.register(req.body)));
app.get('/users', async (req, res) => res.json(await users.page()));
app.get('/users/:id', async (req, res) => res.json(await users.one(+req.params.id)));
app.patch('/users/:id', async (req, res) => res.json(await users.change(+req.params.id, req.body)));
app.get('/emails', async (req, res) => res.json((await users.page()).items));
app.get('/staff', async (req, res) => res.json(await source.getRepository(User).findBy({ role: req.query.role })));
app.get('/chosen', async (req, res) => res.json(await source.getRepository(User).find({ select: JSON.parse(req.query.select) })));
app.post('/login', async (req, res) => {
  const { email, role } = req.body;
  const user = await source.getRepository(User).findOne({ where: { email, role }, select: { id: true, password: true } });
  if (!user) return res.sendStatus(404);
  delete user.password;
  res.json(user);
});
app.post('/posts', (req, res) => new PostController().add(req, res));
app.get('/posts', (req, res) => new PostController().list(req, res));
app.put('/posts/:id', (req, res) => new PostController().edit(req, res));
app.get('/titles', async (req, res) => {
  const posts = await source.getRepository(Post).find({ relations: { author: true } });
  res.json(posts.map((post) => ({ title: post.title, by: post.author.email })));
});
app.post('/tags', async (req, res) => res.status(201).json(await Tag.create(req.body).save()));
app.put('/tags', async (req, res) => {
  const tag = new Tag();
  tag.label = req.body.name;
  await tag.save();
  res.json(tag);
});
app.get('/tags/:label', async (req, res) => res.json(await Tag.byLabel(req.params.label)));
app.post('/shops', async (req, res) => res.json(await source.manager.save(source.manager.create(Shop, req.body))));
app.get('/shops', async (req, res) => res.json(await source.manager.find(Shop)));
app.post('/keys', async (req, res) => res.json(await keys.save(req.body)));
app.get('/keys/:name', async (req, res) => {
  const found = await keys.named(req.params.name);
  for (const key of found) delete key.secret;
  res.json(found);
});
app.delete('/keys/:id', async (req, res) => res.json(await keys.remove(await keys.findOneByOrFail({ id: +req.params.id }))));
app.post('/orders', async (req, res) => {
  const { total, day, lines } = req.body;
  const order = { total, day, lines: lines.map((line) => ({ count: line.amount })) };
  res.json(await source.transaction((manager) => manager.save(Order, order)));
});
app.get('/orders', async (req, res) => res.json(await source.getRepository('Order').find()));
app.use((error, req, res, next) => {
  if (error instanceof EntityNotFoundError) return res.status(404).json({ message: 'Not found' });
  if (error instanceof QueryFailedError) return res.status(409).json({ message: 'Taken' });
  res.status(500).json({ message: error.message });
});
`;
