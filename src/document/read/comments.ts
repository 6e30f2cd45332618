// JSDoc comments above a handler or a route's registration. An ordinary comment is never published.
import type { Closures } from '../../closure/closures';
import type { AnyFunction } from '../../closure/reflect';
import { APP } from '../../closure/scripts';
import type { SourceFile } from '../../closure/source-file';
import { memo } from '../../memo';
import type { Pacer } from '../../pacer';
import type { Route } from '../../route/route';
import { compact } from '../../schema/schema';
import type { Draft } from '../model/draft';
import type { Fields } from '../model/openapi';

interface Registration {
  method: string;
  /** The path as it is written, which is the end of the route's. */
  path: string;
  /** The names that the call mentions before any function of its own. */
  names: string[];
  comment: string;
  file: SourceFile;
}

const BLOCK = /\/\*\*(?![*/])((?:(?!\*\/)[^])*)\*\//g;
const GAP = String.raw`(?:\s|\/\/.*\n)*`;
const REGISTRATION = new RegExp(
  String.raw`${GAP}(?:await\s+)?[\w$.]*\s*(?:\.route\(\s*(['"\x60])([^'"\x60]*)\1\s*\)\s*)?\.(get|post|put|patch|delete|head|options|all|route)\s*(?:<[^(]*>)?\(\s*(?:(['"\x60])([^'"\x60]*)\4)?([^;]{0,400})`,
  'y',
);
/** What may stand between a comment and the function that it is about: a declaration, and the wrappers or the call that it is given to. */
const DECLARATION = new RegExp(
  String.raw`^${GAP}(?:@[\w$.]+(?:\([^]*?\))?\s*)*(?:(?:export|default|public|private|protected|static|readonly|async|const|let|var|function)\s+)*(?:[#\w$.]+\s*(?::[^=;{}]+)?[=:]\s*)?(?:\/\*[^*]*\*\/\s*|(?:\(0,\s*[\w$.]+\)|[\w$.]+)(?:<[^(]*>)?\(\s*)*(?:async\s*)?(?:function\b\s*)?[\w$]*\s*$`,
);
const MAX_DISTANCE = 600;

export class Comments {
  private readonly blocks = new Map<SourceFile, { end: number; text: string }[]>();
  private registrations?: Map<string, Registration[]>;
  private hasAny = false;

  constructor(private readonly closures: Closures) {}

  /** Finds the comments of the app's files. It must be done before the rest. */
  async scan(pacer: Pacer): Promise<void> {
    await pacer.each(this.closures.scripts.files(APP), (file) => {
      for (const source of file.sources) this.hasAny = this.blocksOf(source).length > 0 || this.hasAny;
    });
  }

  /** Adds what the comments say. `names` are those that the handler goes by. One at the registration is about this route alone, so it wins over the handler's. */
  apply(draft: Draft, route: Route, handlers: AnyFunction[], names: string[]): void {
    if (!this.hasAny) return;
    const place = handlers.length > 0 ? this.placeOf(handlers.at(-1)!) : undefined;
    for (const comment of [
      (place && this.above(place.file, place.offset)) ?? '',
      ...this.atRegistration(route, names, place),
    ]) {
      const fields = fieldsOf(comment, draft);
      if (Object.keys(fields).length > 0)
        draft.overrides.push({ fields, source: { fn: handlers.at(-1), by: 'comment' } });
    }
  }

  /** The `@openapi` and `@swagger` blocks of the app's files, as YAML. */
  yamlBlocks(): { yaml: string; where: string }[] {
    return this.sources().flatMap((file) =>
      this.blocksOf(file).flatMap(({ text, end }) => {
        const sections = /@(?:openapi|swagger)\b/.test(text)
          ? linesOf(text)
              .join('\n')
              .split(/^\s*(?=@\w)/m)
              .filter((section) => /^@(?:openapi|swagger)\b/.test(section))
          : [];
        return sections.map((section) => ({
          yaml: section.replace(/^@\w+/, ''),
          where: `${file.origin(end).label}:${file.origin(end).line}`,
        }));
      }),
    );
  }

  private sources(): SourceFile[] {
    return this.closures.scripts.files(APP).flatMap((file) => file.sources);
  }

  private blocksOf(file: SourceFile): { end: number; text: string }[] {
    return memo(this.blocks, file, () => {
      const { text } = file;
      const startsLine = (index: number): boolean =>
        /(?:^|[\n{;,])[ \t]*$/.test(text.slice(Math.max(0, index - 80), index));
      return text.includes('/**')
        ? [...text.matchAll(BLOCK)]
            .filter(({ index }) => startsLine(index))
            .map((match) => ({ end: match.index + match[0].length, text: match[1]! }))
        : [];
    });
  }

  private placeOf(fn: AnyFunction): { file: SourceFile; offset: number } | undefined {
    const found = this.closures.scripts.locate(this.closures.unbind(fn));
    const origin = found?.file.packageName === APP ? found.file.origin(found.offset) : undefined;
    return origin?.file.text === '' ? found : origin;
  }

  private before(file: SourceFile, offset: number): { end: number; text: string } | undefined {
    const block = this.blocksOf(file).findLast(({ end }) => end <= offset);
    return block && offset - block.end < MAX_DISTANCE ? block : undefined;
  }

  private above(file: SourceFile, offset: number): string | undefined {
    const block = this.before(file, offset);
    // A blank line sets a file's own header apart from the function after it.
    const between = block && file.text.slice(block.end, offset);
    return between !== undefined && !/^[ \t]*\r?\n[ \t]*\r?\n/.test(between) && DECLARATION.test(between)
      ? block!.text
      : undefined;
  }

  private atRegistration(
    route: Route,
    names: string[],
    handler: { file: SourceFile; offset: number } | undefined,
  ): string[] {
    const candidates =
      (this.registrations ??= this.findRegistrations()).get(
        `${route.anyMethod ? 'ALL' : route.method} ${route.written}`,
      ) ?? [];
    const isInline = (each: Registration): boolean =>
      handler !== undefined &&
      each.file === handler.file &&
      this.before(handler.file, handler.offset)?.text === each.comment;
    const matches = candidates.filter((each) => isInline(each) || each.names.some((name) => names.includes(name)));
    // With no name to go by, a path is enough only if it can be no other router's.
    const isUnambiguous =
      candidates.length === 1 &&
      (route.written?.length ?? 0) > 1 &&
      !route.written!.startsWith('/:') &&
      candidates[0]!.names.length > 0 &&
      names.length === 0;
    return (
      matches.length === 1
        ? matches
        : matches.length > 1
          ? matches.filter((each) => each.file === handler?.file).slice(0, 1)
          : isUnambiguous
            ? candidates
            : []
    ).map(({ comment }) => comment);
  }

  private findRegistrations(): Map<string, Registration[]> {
    const found = new Map<string, Registration[]>();
    for (const file of this.sources()) {
      for (const { end, text } of this.blocksOf(file)) {
        REGISTRATION.lastIndex = end;
        const [, , chained, verb, , given, rest = ''] = REGISTRATION.exec(file.text) ?? [];
        const inOptions = (key: string): string | undefined =>
          new RegExp(`\\b${key}:\\s*['"\`]([^'"\`]*)`).exec(rest)?.[1];
        const method = (verb === 'route' ? inOptions('method') : verb)?.toUpperCase();
        const path =
          (verb === 'route' ? inOptions('url') : (given ?? chained)) ??
          /\.route\(\s*['"`]([^'"`]*)['"`](?![^]*\.route\()/.exec(file.text.slice(Math.max(0, end - 2000), end))?.[1];
        if (method === undefined || path === undefined) continue;
        const names =
          rest
            .split(/=>|\bfunction\b|\n\s*\.|\n\s*\/\*\*|\n\S/)[0]!
            .match(/[A-Za-z_$][\w$]*(?=\s*(?:\.bind\(|[,)\]}]))/g) ?? [];
        memo(found, `${method} ${path.replaceAll('\\\\', '\\')}`, () => []).push({
          method,
          path,
          names,
          comment: text,
          file,
        });
      }
    }
    return found;
  }
}

function linesOf(comment: string): string[] {
  return comment.split(/\r?\n/).map((line) => line.replace(/^\s*\*(?!\*) ?/, '').trimEnd());
}

function fieldsOf(comment: string, { parameters, body }: Draft): Fields {
  const [lead = '', ...tags] = `\n${linesOf(comment).join('\n')}`.split(/(?:\n\s*|(?<=\S) +(?=@deprecated\b))(?=@\w)/);
  const tag = (...names: string[]): string | undefined =>
    tags
      .find((each) => names.includes(/^@(\w+)/.exec(each)![1]!))
      ?.replace(/^@\w+\s*/, '')
      .trim();
  if (tag('file', 'fileoverview', 'license', 'module', 'typedef', 'internal', 'private') !== undefined) return {};
  const [first = '', ...paragraphs] = (lead.trim() || (tag('desc') ?? '')).split(/\n\s*\n/);
  const [, sentence = first, more = ''] = /^([^]*?[.!?])\s+(?=[A-Z])([^]*)$/.exec(first) ?? [];
  const summary = tag('summary');
  const description = [...(summary === undefined ? [more] : [first]), ...paragraphs, tag('description')]
    .filter((part) => part)
    .join('\n\n');
  const notes = tags.flatMap((each) => {
    const [, name, text] =
      /^@param\s+(?:\{(?:[^{}]|\{[^{}]*\})*\}\s*)?\[?([\w$.-]+)(?:=[^\]]*)?\]?\s*(?:-\s+)?([^]*\S)/.exec(each) ?? [];
    return name === undefined
      ? []
      : [
          {
            name: name
              .replace(/^(?:req(?:uest)?\.)?(?:params|query|headers|cookies|body)\./, '')
              .replace(/\.(?:path|query|header)\b.*/, ''),
            description: text!.replace(/\s*\n\s*/g, ' '),
          },
        ];
  });
  const described = parameters.flatMap((each) =>
    notes
      .filter(({ name }) => name.toLowerCase() === each.name.toLowerCase())
      .map((note) => ({ name: each.name, in: each.in, description: note.description })),
  );
  const properties = notes
    .filter(({ name }) => body?.fields?.some(([field]) => field === name))
    .map(({ name, description: text }) => [name, { description: text }]);
  return compact({
    summary: (summary ?? sentence).replace(/\s*\n\s*/g, ' ') || undefined,
    description: description || undefined,
    deprecated: tag('deprecated') === undefined ? undefined : true,
    parameters: described.length > 0 ? described : undefined,
    requestBody:
      properties.length > 0
        ? {
            content: Object.fromEntries(
              body!.mediaTypes.map((type) => [type, { schema: { properties: Object.fromEntries(properties) } }]),
            ),
          }
        : undefined,
  });
}
