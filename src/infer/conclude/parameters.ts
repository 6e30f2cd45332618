import type { Gap, ParameterFact, Source } from '../../contracts/facts';
import { flatFields } from '../../schema/combine';
import { type Schema, typesOf } from '../../schema/schema';
import type { Run } from '../language/run';
import type { Input } from '../values/input';
import type { Fields } from './fields';

/** Headers that HTTP clients and proxies set by themselves, or that OpenAPI describes elsewhere. */
const TRANSPORT_HEADERS =
  /^(?:accept(?:-(?:charset|encoding))?|authorization|content-(?:type|length|encoding)|transfer-encoding|connection|upgrade|host|origin|referr?er|user-agent|cookie|via|forwarded|x-forwarded-.*|x-real-ip|access-control-request-.*|sec-.*)$/i;
const STYLES: Record<string, string> = { ',': 'form', '|': 'pipeDelimited', ' ': 'spaceDelimited' };
const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const LOCATIONS = ['path', 'query', 'header', 'cookie'] as const;

export function isTransportHeader(name: string): boolean {
  return TRANSPORT_HEADERS.test(name);
}

/** How a query parameter of this schema is written in a URL, where that is not OpenAPI's default. */
export function styleOf(schema: Schema, isFlat: boolean, separator?: string): Record<string, unknown> | undefined {
  if (typesOf(schema).includes('object')) return isFlat ? undefined : { style: 'deepObject', explode: true };
  if (!typesOf(schema).includes('array')) return undefined;
  return { style: STYLES[separator ?? ','], explode: separator === undefined };
}

/** What to report of a parameter that a flat query parser can never deliver. */
export function flatQueryGaps(name: string, schema: Schema, source: Source): Gap[] {
  if (!typesOf(schema).includes('object') || typesOf(schema).includes('string')) return [];
  const message =
    `The query parameter "${name}" is an object, and the app's query parser makes none of ${name}[key]=value. ` +
    'Set one that nests: "query parser" in Express, querystringParser in Fastify.';
  return [{ code: 'flat-query-parser', message, source, serious: true }];
}

/** A step that replaces the query, or writes over the parameter, may parse it in any way. */
function arrivesFlat({ route, exchange }: Run, name: string): boolean {
  const isRewritten = exchange.request.props.has('query') || exchange.parts.query.overrides?.has(name);
  const hasDeclaredStyle = route.declared?.schema?.parameters !== undefined;
  return route.hasFlatQuery === true && !isRewritten && !hasDeclaredStyle;
}

/** `credentials` became security schemes, and are not parameters as well. */
export function parametersOf(run: Run, fields: Fields, credentials: Set<Input>): ParameterFact[] {
  const found: ParameterFact[] = [];
  for (const location of LOCATIONS) found.push(...parametersIn(run, location, fields, credentials));
  return found;
}

function parametersIn(
  run: Run,
  location: (typeof LOCATIONS)[number],
  fields: Fields,
  credentials: Set<Input>,
): ParameterFact[] {
  const { resolve } = run.analysis.libraries;
  const root = run.exchange.parts[location];
  if (root.children.size + root.validations.length === 0) return [];
  const found = new Map<string, ParameterFact>();
  for (const [name, schema, required] of flatFields(fields.ofPart(root), resolve)) {
    const key = location === 'header' ? name.toLowerCase() : name;
    const input = root.children.get(key);
    if (name === '' || (input && credentials.has(input))) continue;
    if (location === 'header' && (isTransportHeader(name) || !HTTP_TOKEN.test(name))) continue;
    // A declared header comes first, and may be spelt in another case than the code's.
    if (found.has(key)) continue;
    const declared = root.validations.find((validation) =>
      flatFields(validation.schema, resolve).some(([each]) => each === name),
    );
    const isFlat = location === 'query' && arrivesFlat(run, name);
    const extra = location === 'query' ? styleOf(resolve(schema), isFlat, input?.separator) : undefined;
    const source = declared?.source ?? input?.sources[0] ?? {};
    if (isFlat) run.gaps.push(...flatQueryGaps(name, resolve(schema), source));
    found.set(key, { in: location, name, schema, required, extra, source });
  }
  return [...found.values()];
}
