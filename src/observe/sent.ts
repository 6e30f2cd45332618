// Which parts a request had, by name: a success without one shows that it is not required.
import { isFieldName } from './keys';
import type { Served } from './observer';
import { LIMITS } from './shape';

export const BODY = 'body';
/** Stands for any query parameter whose name is not kept. */
export const OTHER_QUERY = 'query:*';

/** Clients and proxies add these by themselves, so they would make a file differ from one machine to the next. */
const ROUTINE_HEADER =
  /^(?:accept(?:-.*)?|cache-control|connection|content-.*|host|keep-alive|origin|pragma|priority|referer|sec-.*|te|trace(?:parent|state)|transfer-encoding|upgrade.*|user-agent|via|x-forwarded-.*)$/;

/** Whether `namesSent` would list this header. */
export const isNotedHeader = (name: string): boolean => isFieldName(name) && !ROUTINE_HEADER.test(name);

/** Undefined stands for a name that may be data. A lone word after the "?" is as likely a value as a name. */
export function queryNames(url: string): (string | undefined)[] {
  const start = url.indexOf('?');
  return [...(start < 0 ? [] : new URLSearchParams(url.slice(start)))].map(([key, value]) => {
    const name = key.replace(/\[.*/, '');
    return value !== '' && isFieldName(name) ? name : undefined;
  });
}

export function hasBody({ headers }: Served['request']): boolean {
  return Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
}

/** Sorted. Undefined if there are too many to keep. */
export function namesSent(request: Served['request'], query: (string | undefined)[]): string[] | undefined {
  // Middleware may delete a header, and a request that is injected may have no raw ones.
  const raw = (request.rawHeaders ?? []).filter((_, index) => index % 2 === 0);
  const headers = [...raw.map((name) => name.toLowerCase()), ...Object.keys(request.headers)].filter(isNotedHeader);
  const names = new Set([
    ...(hasBody(request) ? [BODY] : []),
    ...headers.map((name) => `header:${name}`),
    ...query.map((name) => (name === undefined ? OTHER_QUERY : `query:${name}`)),
  ]);
  return names.size > LIMITS.properties ? undefined : [...names].sort();
}
