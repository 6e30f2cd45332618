// What a request must have, beside its method and path, to reach an operation: a version, a host, or something else.
import type { Vocabulary } from '../../closure/vocabulary';
import type { ParameterFact } from '../../contracts/facts';
import type { Condition } from '../../route/route';
import { compact, STRING } from '../../schema/schema';
import type { Audience, Draft } from '../model/draft';
import type { Fields } from '../model/openapi';

const VERSION_HEADER = 'Accept-Version';
const ANY_LABEL = /\(?\[\^\\?\.\]\+\)?/g;
const HOST = /^[\w*-]+(?:\.[\w*-]+)*(?::\d+)?$/;
const WILDCARD = /\*/g;

const UNKNOWN_HOST =
  'The route answers only on a host that is a pattern or comes from run-time data, so the host is not listed. ' +
  'Give its "servers" with doc().';
const customConstraint = (name: string): string =>
  `The route answers only requests that meet its "${name}" constraint, whose strategy is not read. ` +
  'Describe what it needs with doc().';

/** Keeps of a route's conditions what may be published, and reports the rest. */
export function noteConditions(draft: Draft, conditions: readonly Condition[], vocabulary: Vocabulary): void {
  const report = (message: string): unknown =>
    draft.gaps.push({ code: 'unknown-constraint', message, source: draft.handler, serious: true });
  const hasServers = draft.overrides.some(({ fields }) => fields.servers);
  const audience: Audience = { key: conditions.map(({ key }) => key).join() };
  for (const { host, version, custom } of conditions) {
    if (custom !== undefined) report(customConstraint(custom));
    if (version !== undefined) audience.versions = vocabulary.spells(version) ? [version] : [];
    if (host === undefined) continue;
    audience.host = spelledHost(host, vocabulary);
    if (audience.host === undefined && !hasServers) report(UNKNOWN_HOST);
  }
  draft.audiences = [audience];
}

/** The host's name, with `*` for any label. */
function spelledHost(host: string | RegExp, vocabulary: Vocabulary): string | undefined {
  if (typeof host === 'string') return HOST.test(host) && vocabulary.spells(host) ? host : undefined;
  const body = host.source.replace(/^\^|\$$/g, '');
  const name = body.replace(ANY_LABEL, '*').replaceAll('\\.', '.');
  const isName = HOST.test(name) && !body.includes('*');
  const isSpelled = (): boolean =>
    vocabulary.spells(name) || [host.source, body].some((each) => vocabulary.matchesWith(each));
  return isName && isSpelled() ? name : undefined;
}

/** For a draft that all its routes have been merged into. */
export function withConditions(draft: Draft): Draft {
  const { audiences = [] } = draft;
  const hosts = audiences.flatMap(({ host }) => host ?? []);
  const isAlwaysHosted = hosts.length > 0 && hosts.length === audiences.length;
  const servers = { fields: { servers: [...new Set(hosts)].map(serverOf) }, source: { by: 'route' as const } };
  return {
    ...draft,
    parameters: withVersionHeader(draft.parameters, audiences),
    overrides: isAlwaysHosted ? [servers, ...draft.overrides] : draft.overrides,
  };
}

/** The router does not know the scheme, so the URL takes that of the docs. */
function serverOf(host: string): Fields {
  const variables: Fields = {};
  const name = host.replace(WILDCARD, () => {
    const count = Object.keys(variables).length;
    const variable = count === 0 ? 'subdomain' : `subdomain${count + 1}`;
    variables[variable] = { default: 'www' };
    return `{${variable}}`;
  });
  return name === host ? { url: `//${host}` } : { url: `//${name}`, variables };
}

/** The header also takes ranges, so the versions are no `enum`. */
function withVersionHeader(parameters: ParameterFact[], audiences: Audience[]): ParameterFact[] {
  if (!audiences.some(({ versions }) => versions)) return parameters;
  const versions = [...new Set(audiences.flatMap((audience) => audience.versions ?? []))];
  const found = parameters.find((each) => each.in === 'header' && /^accept-version$/i.test(each.name));
  const listed = versions.length > 0 ? versions.join(', ') : 'A version';
  const description = found?.schema.description ? undefined : `${listed}, or a range with x for a number.`;
  const header: ParameterFact = {
    in: 'header',
    name: VERSION_HEADER,
    schema: STRING,
    source: { by: 'route' },
    ...found,
    required: found?.required === true || audiences.every((audience) => audience.versions),
    extra: compact({ description, example: versions[0], ...found?.extra }),
  };
  return [...parameters.filter((each) => each !== found), header];
}
