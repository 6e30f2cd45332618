/** A variable part of a path. */
export interface PathParameter {
  /** The name in the document. */
  name: string;
  /** The name under which the framework hands it to the handler. */
  key: string;
  /** The unanchored source of the RegExp that its text must match. */
  pattern?: string;
  /** Whether its text may span several segments. */
  slashes?: boolean;
}

/** One form of a path: it has no optional part. */
export type Template = readonly (string | PathParameter)[];

/** A path with n optional parts has 2^n forms; those past this number are reported, not listed. */
export const MAX_FORMS = 64;

export interface Forms {
  templates: Template[];
  /** Why some or all of the forms are missing. */
  problem?: 'too-many' | 'unreadable';
}

export const ROOT: Forms = { templates: [[]] };
export const UNREADABLE: Forms = { templates: [], problem: 'unreadable' };

export function single(...pieces: Template): Forms {
  return { templates: [pieces] };
}

/** Every form of `first` followed by every form of `second`. */
export function sequence(first: Forms, second: Forms): Forms {
  const templates = first.templates.flatMap((head) => second.templates.map((tail) => [...head, ...tail]));
  return capped(templates, first.problem ?? second.problem);
}

export function alternatives(options: Forms[]): Forms {
  return capped(
    options.flatMap((option) => option.templates),
    options.find((option) => option.problem)?.problem,
  );
}

export function optional(forms: Forms): Forms {
  return alternatives([ROOT, forms]);
}

function capped(templates: Template[], problem: Forms['problem']): Forms {
  return templates.length > MAX_FORMS
    ? { templates: templates.slice(0, MAX_FORMS), problem: 'too-many' }
    : { templates, problem };
}

/** Joins neighbouring text, and drops a trailing slash unless the router tells `/a/` from `/a`. */
export function tidy(template: Template, keepTrailingSlash = false): Template {
  const pieces: (string | PathParameter)[] = [];
  for (const piece of template) {
    const before = pieces.at(-1);
    if (typeof piece === 'string' && typeof before === 'string') pieces[pieces.length - 1] = before + piece;
    else pieces.push(piece);
  }
  const last = pieces.at(-1);
  if (!keepTrailingSlash && typeof last === 'string') pieces[pieces.length - 1] = last.replace(/\/+$/, '');
  return pieces.filter((piece) => piece !== '');
}

/** OpenAPI wants each name once, while nested routers may each have their own `:id`. */
export function withUniqueNames(template: Template): Template {
  const taken = new Set<string>();
  return template.map((piece) => {
    if (typeof piece === 'string') return piece;
    const base = piece.name.replace(/[{}/]/g, '_');
    let name = base;
    for (let count = 2; taken.has(name); count++) name = base + count;
    taken.add(name);
    return name === piece.name ? piece : { ...piece, name };
  });
}

export function parametersOf(template: Template): PathParameter[] {
  return template.filter((piece) => typeof piece !== 'string');
}

/** The OpenAPI path. */
export function formatPath(template: Template): string {
  return template.map(formatPiece).join('') || '/';
}

function formatPiece(piece: Template[number]): string {
  return typeof piece === 'string' ? piece.replace(/[{}?#]/g, encodeURIComponent) : `{${piece.name}}`;
}

/** The path without its parameters' names: OpenAPI allows one path for each. */
export function shapeOf(path: string): string {
  return path.replace(/\{[^}]*\}/g, '{}');
}

export function parameterNames(path: string): string[] {
  return Array.from(path.matchAll(/\{([^}]*)\}/g), (match) => match[1]!);
}
