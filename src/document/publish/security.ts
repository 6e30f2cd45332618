// Names for the schemes that were inferred. A declared scheme stands in for each that it matches.
import type { SecurityScheme } from '../../contracts/facts';
import { claim, pascalCase } from '../model/naming';
import type { Fields, Requirement } from '../model/openapi';

export class SecurityNames {
  readonly schemes: Record<string, Fields>;

  constructor(private readonly declared: Record<string, Fields>) {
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
    const found =
      entries.find(([, other]) => isSame(scheme, other)) ??
      (isToken ? Object.entries(this.declared).find(([, other]) => carriesToken(other)) : undefined);
    if (found) return found[0];
    const name = claim(defaultName(scheme), new Set(Object.keys(this.schemes)));
    this.schemes[name] = { ...scheme };
    return name;
  }
}

const lower = (value: unknown): string => String(value).toLowerCase();
const carriesToken = ({ type, scheme }: Fields): boolean =>
  type === 'oauth2' || type === 'openIdConnect' || (type === 'http' && lower(scheme) === 'bearer');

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
