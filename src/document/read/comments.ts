// JSDoc comments above a handler or a route's registration. An ordinary comment is never published.
import type { Closures } from '../../closure/closures';
import type { AnyFunction } from '../../closure/reflect';
import { APP } from '../../closure/scripts';
import type { SourceFile } from '../../closure/source-file';
import { memo } from '../../memo';
import type { Pacer } from '../../pacer';
import type { Route } from '../../route/route';
import type { Draft } from '../model/draft';
import { fieldsOf, linesOf } from './comment-fields';

interface Block {
  end: number;
  text: string;
}

interface Place {
  file: SourceFile;
  offset: number;
}

interface Registration {
  method: string;
  /** The path as it is written, which is the end of the route's. */
  path: string;
  /** The names that the call mentions before any function of its own. */
  names: string[];
  comment: string;
  file: SourceFile;
}

const BLOCK_START = /\/\*\*(?!\/)/g;
/** The characters of a name, in any alphabet. */
const NAME = String.raw`\p{ID_Continue}$`;
const GAP = String.raw`(?:\s|\/\/.*[\n\r\u2028\u2029])*`;
const REGISTRATION = new RegExp(
  [
    String.raw`${GAP}(?:await\s+)?[${NAME}.]*\s*`,
    String.raw`(?:\.route\(\s*(['"\x60])([^'"\x60]*)\1\s*\)\s*)?`,
    String.raw`\.(get|post|put|patch|delete|head|options|all|route)\s*(?:<[^(]*>)?\(\s*`,
    String.raw`(?:(['"\x60])([^'"\x60]*)\4)?`,
    String.raw`([^;]{0,400})`,
  ].join(''),
  'uy',
);
const DECORATORS = String.raw`(?:@[${NAME}.]+(?:\([^]*?\))?\s*)*`;
const MODIFIERS = 'export|default|public|private|protected|static|readonly|async|const|let|var|function';
const ASSIGNMENT = String.raw`(?:[#${NAME}.]+\s*(?::[^=;{}]+)?[=:]\s*)?`;
const WRAPPERS = String.raw`(?:\/\*[^*]*\*\/\s*|(?:\(0,\s*[${NAME}.]+\)|[${NAME}.]+)(?:<[^(]*>)?\(\s*)*`;
const FUNCTION_HEAD = String.raw`(?:async\s*)?(?:function\b\s*)?[${NAME}]*\s*`;
/**
 * What may stand between a comment and the function that it is about: a declaration, and the wrappers or the call that
 * it is given to.
 */
const DECLARATION = new RegExp(
  String.raw`^${GAP}${DECORATORS}(?:(?:${MODIFIERS})\s+)*${ASSIGNMENT}${WRAPPERS}${FUNCTION_HEAD}$`,
  'u',
);
const AT_STATEMENT_START = /(?:^\uFEFF?|[\n\r\u2028\u2029{;,])[ \t]*$/;
const STARTS_WITH_BLANK_LINE = /^(?:[ \t]*(?:\r\n|\r(?!\n)|[\n\u2028\u2029])){2}/;
const LAST_ROUTE_CALL = /\.route\(\s*['"`]([^'"`]*)['"`](?![^]*\.route\()/;
const END_OF_NAMES = /=>|\bfunction\b|[\n\r](?:\s*\.|\s*\/\*\*|\S)/;
const ARGUMENT_NAME = /[\p{ID_Start}_$][\p{ID_Continue}$]*(?=\s*(?:\.bind\(|[,)\]}]))/gu;
const HAS_YAML_TAG = /@(?:openapi|swagger)\b/;
const OPENS_COMMENT = /^\**[\s@]/;
const STARTS_WITH_YAML_TAG = /^@(?:openapi|swagger)\b/;
const BEFORE_TAG_LINE = /^\s*(?=@\w)/m;
const MAX_DISTANCE = 600;

export class Comments {
  private readonly blocks = new Map<SourceFile, Block[]>();
  private registrations?: Map<string, Registration[]>;
  private hasAny = false;

  constructor(private readonly closures: Closures) {}

  /** Finds the comments of the app's files. It must be done before the rest. */
  async scan(pacer: Pacer): Promise<void> {
    await pacer.each(this.closures.scripts.files(APP), (file) => {
      for (const source of file.sources) {
        if (this.blocksOf(source).length > 0) this.hasAny = true;
      }
    });
  }

  /**
   * Adds what the comments say. `names` are those that the handler goes by. One at the registration is about this route
   * alone, so it wins over the handler's.
   */
  apply(draft: Draft, route: Route, handlers: AnyFunction[], names: string[]): void {
    if (!this.hasAny) return;
    const place = handlers.length > 0 ? this.placeOf(handlers.at(-1)!) : undefined;
    const atHandler = (place && this.above(place.file, place.offset)) ?? '';
    const atRegistration = this.registrationsOf(route, names, place).map(({ comment }) => comment);
    for (const comment of [atHandler, ...atRegistration]) {
      const fields = fieldsOf(comment, draft);
      if (Object.keys(fields).length > 0) {
        draft.overrides.push({ fields, source: { fn: handlers.at(-1), by: 'comment' } });
      }
    }
  }

  /** The `@openapi` and `@swagger` blocks of the app's files, as YAML. */
  yamlBlocks(): { yaml: string; where: string }[] {
    return this.sources().flatMap((file) =>
      this.blocksOf(file).flatMap(({ text, end }) =>
        yamlSections(text).map((yaml) => ({ yaml, where: `${file.origin(end).label}:${file.origin(end).line}` })),
      ),
    );
  }

  private sources(): SourceFile[] {
    return this.closures.scripts.files(APP).flatMap((file) => file.sources);
  }

  private blocksOf(file: SourceFile): Block[] {
    return memo(this.blocks, file, () => blocksIn(file.text));
  }

  private placeOf(fn: AnyFunction): Place | undefined {
    const found = this.closures.scripts.locate(this.closures.unbind(fn));
    const origin = found?.file.packageName === APP ? found.file.origin(found.offset) : undefined;
    return origin?.file.text === '' ? found : origin;
  }

  private before(file: SourceFile, offset: number): Block | undefined {
    const block = this.blocksOf(file).findLast(({ end }) => end <= offset);
    return block && offset - block.end < MAX_DISTANCE ? block : undefined;
  }

  private above(file: SourceFile, offset: number): string | undefined {
    const block = this.before(file, offset);
    if (!block) return undefined;
    const between = file.text.slice(block.end, offset);
    // A blank line sets a file's own header apart from the function after it.
    if (STARTS_WITH_BLANK_LINE.test(between)) return undefined;
    return DECLARATION.test(between) ? block.text : undefined;
  }

  private registrationsOf(route: Route, names: string[], handler: Place | undefined): Registration[] {
    this.registrations ??= this.findRegistrations();
    const method = route.anyMethod ? 'ALL' : route.method;
    const candidates = this.registrations.get(`${method} ${route.written}`) ?? [];
    const isInline = (each: Registration): boolean =>
      handler !== undefined &&
      each.file === handler.file &&
      this.before(handler.file, handler.offset)?.text === each.comment;
    const matches = candidates.filter((each) => isInline(each) || each.names.some((name) => names.includes(name)));
    if (matches.length === 1) return matches;
    if (matches.length > 1) return matches.filter((each) => each.file === handler?.file).slice(0, 1);
    // With no name to go by, a path is enough only if it can be no other router's.
    const written = route.written ?? '';
    const isDistinctive = written.length > 1 && !written.startsWith('/:');
    const isUnambiguous = isDistinctive && candidates.length === 1 && candidates[0]!.names.length > 0;
    return isUnambiguous && names.length === 0 ? candidates : [];
  }

  private findRegistrations(): Map<string, Registration[]> {
    const found = new Map<string, Registration[]>();
    for (const file of this.sources()) {
      for (const block of this.blocksOf(file)) {
        const registration = registrationAfter(block, file);
        if (!registration) continue;
        const key = `${registration.method} ${registration.path.replaceAll('\\\\', '\\')}`;
        memo(found, key, () => []).push(registration);
      }
    }
    return found;
  }
}

function blocksIn(text: string): Block[] {
  if (!text.includes('/**')) return [];
  const startsLine = (index: number): boolean => AT_STATEMENT_START.test(text.slice(Math.max(0, index - 80), index));
  const blocks: Block[] = [];
  let close = 0;
  for (const { index } of text.matchAll(BLOCK_START)) {
    if (index < (blocks.at(-1)?.end ?? 0)) continue;
    if (close < index + 3) close = text.indexOf('*/', index + 3);
    if (close < 0) break;
    const inside = text.slice(index + 3, close);
    const isJsDoc = startsLine(index) && !inside.startsWith('*');
    // swagger-jsdoc also reads a banner, and a block in the middle of a line. A glob in a string is neither.
    const isYaml = (): boolean => OPENS_COMMENT.test(inside) && !inside.includes('/**') && HAS_YAML_TAG.test(inside);
    if (isJsDoc || isYaml()) blocks.push({ end: close + 2, text: inside });
  }
  return blocks;
}

function yamlSections(comment: string): string[] {
  if (!HAS_YAML_TAG.test(comment)) return [];
  return linesOf(comment)
    .join('\n')
    .split(BEFORE_TAG_LINE)
    .filter((section) => STARTS_WITH_YAML_TAG.test(section))
    .map((section) => section.replace(/^@\w+/, ''));
}

function registrationAfter({ end, text }: Block, file: SourceFile): Registration | undefined {
  REGISTRATION.lastIndex = end;
  const [, , chained, verb, , given, rest = ''] = REGISTRATION.exec(file.text) ?? [];
  const inOptions = (key: string): string | undefined => new RegExp(`\\b${key}:\\s*['"\`]([^'"\`]*)`).exec(rest)?.[1];
  const method = (verb === 'route' ? inOptions('method') : verb)?.toUpperCase();
  const ownPath = verb === 'route' ? inOptions('url') : (given ?? chained);
  const path = ownPath ?? LAST_ROUTE_CALL.exec(file.text.slice(Math.max(0, end - 2000), end))?.[1];
  if (method === undefined || path === undefined) return undefined;
  const names = rest.split(END_OF_NAMES)[0]!.match(ARGUMENT_NAME) ?? [];
  return { method, path, names, comment: text, file };
}
