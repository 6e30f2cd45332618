// Names for the schemes that were inferred. A declared scheme stands in for each that it matches.
import type { SecurityScheme } from '../../contracts/facts';
import { claim, pascalCase } from '../model/naming';
import type { Fields, Requirement } from '../model/openapi';

const COOKIE_ADVICE =
  'A browser does not let this page set a cookie, so a value typed here is not sent. ' +
  'Call the login operation first; the page then sends the cookie with every request.';

export function admitsGuests({ security }: { security: SecurityScheme[][] }): boolean {
  return security.length === 0 || security.some((option) => option.length === 0);
}

export class SecurityNames {
  readonly schemes: Record<string, Fields>;

  /** An API that admits no guest anywhere has no login operation to point to. */
  constructor(
    private readonly declared: Record<string, Fields>,
    private readonly mayHaveLogin: boolean,
  ) {
    this.schemes = { ...declared };
  }

  requirements(options: SecurityScheme[][]): Requirement[] {
    const all = options.map((option): Requirement =>
      Object.fromEntries(option.map((scheme) => [this.nameOf(scheme), []])),
    );
    const texts = all.map((requirement) => JSON.stringify(requirement));
    return all.filter((_, index) => texts.indexOf(texts[index]!) === index);
  }

  private nameOf(scheme: SecurityScheme): string {
    const entries = Object.entries(this.schemes);
    // OAuth2 and OpenID Connect end in a bearer token too.
    const isToken = scheme.type === 'http' ? scheme.scheme === 'bearer' : scheme.name.toLowerCase() === 'authorization';
    const described: Fields = this.mayHaveLogin ? withAdvice(scheme) : { ...scheme };
    // `Token x` and `ApiKey x` share a header, and only their descriptions tell them apart.
    const standsIn = ([name, other]: [string, Fields]): boolean =>
      isSame(scheme, other) && (Object.hasOwn(this.declared, name) || other.description === described.description);
    const found =
      entries.find(standsIn) ??
      (isToken ? Object.entries(this.declared).find(([, other]) => carriesToken(other)) : undefined);
    if (found) return found[0];
    const name = claim(defaultName(scheme), new Set(Object.keys(this.schemes)));
    this.schemes[name] = described;
    return name;
  }
}

const lower = (value: unknown): string => String(value).toLowerCase();
const carriesToken = ({ type, scheme }: Fields): boolean =>
  type === 'oauth2' || type === 'openIdConnect' || (type === 'http' && lower(scheme) === 'bearer');

function withAdvice(scheme: SecurityScheme): Fields {
  const isCookie = scheme.type === 'apiKey' && scheme.in === 'cookie';
  return isCookie ? { ...scheme, description: COOKIE_ADVICE } : { ...scheme };
}

function isSame(scheme: SecurityScheme, other: Fields): boolean {
  if (other.type !== scheme.type) return false;
  if (scheme.type === 'http') return lower(other.scheme) === scheme.scheme;
  return other.in === scheme.in && lower(other.name) === lower(scheme.name);
}

function defaultName(scheme: SecurityScheme): string {
  if (scheme.type === 'http') return `${scheme.scheme}Auth`;
  const name = pascalCase(scheme.name.replace(/^x-/i, '')).replace(/[^\w]/g, '') || 'Key';
  return name[0]!.toLowerCase() + name.slice(1) + pascalCase(scheme.in);
}
