// Keeps run-time data out of drafts: tokens that serve as names, and the values that credentials are compared with.
import type { Closures } from '../../closure/closures';
import { APP } from '../../closure/scripts';
import type { BodyFact, ResponseFact, SecurityScheme, Source } from '../../contracts/facts';
import type { Diagnostic } from '../../diagnostics';
import type { Analysis } from '../../infer/source/analysis';
import { memo } from '../../memo';
import type { Route } from '../../route/route';
import type { Template } from '../../route/template';
import { compact, mapSubschemas, type Schema, someSchema } from '../../schema/schema';
import { REDACTED, Secrets } from '../../secrets/environment';
import { PublicNames } from '../../secrets/public-names';
import type { Policy, SchemaValues } from '../../secrets/schema-values';
import type { Draft } from '../model/draft';
import { withoutTokens } from './secret-paths';

type IsShown = (name: string) => boolean;

const HIDDEN_NAME =
  'A name comes from run-time data and looks like a token, so it is left out. Declare it with doc() to publish it.';

export class Discretion {
  private readonly secrets = new Secrets();
  /** The app, and each package that a route's function has come from. */
  private readonly packages = new Set([APP]);
  private readonly verdicts = new Map<string, boolean>();
  private readonly messages = new Map<string, string>();
  readonly names = new PublicNames((run) =>
    [...this.packages].some((name) => this.closures.scripts.vocabulary(name).hasWord(run)),
  );

  constructor(
    private readonly closures: Closures,
    private readonly analysis: Analysis,
    private readonly values: SchemaValues,
  ) {}

  templateOf(route: Route): Template {
    const { scripts } = this.closures;
    const before = this.packages.size;
    for (const name of [APP, this.analysis.projectOf(route).packageName]) {
      this.analysis.libraries.spelling.addCode(scripts.vocabulary(name));
    }
    for (const { fn } of route.chain) this.packages.add(scripts.packageOf(fn));
    if (this.packages.size > before) this.verdicts.clear();
    return withoutTokens(route.template, {
      secrets: this.secrets,
      names: this.names,
      vocabulary: scripts.vocabulary(APP),
    });
  }

  diagnostic<T extends Diagnostic>(diagnostic: T): T {
    const { message } = diagnostic;
    return {
      ...diagnostic,
      message: memo(this.messages, message, () => this.names.conceal(this.secrets.redact(message))),
    };
  }

  /** For what was inferred, before anything that a person declared is added. */
  hideNames(draft: Draft): void {
    let hasHidden = false;
    const isShown = (name: string): boolean => {
      const isPublic = memo(this.verdicts, name, () => this.names.has(name) && !this.secrets.showIn(name));
      hasHidden ||= !isPublic;
      return isPublic;
    };
    const named = (scheme: SecurityScheme): SecurityScheme =>
      scheme.type === 'http' || isShown(scheme.name) ? scheme : { ...scheme, name: REDACTED };

    draft.parameters = draft.parameters.filter((each) => each.in === 'path' || isShown(each.name));
    for (const parameter of draft.parameters) parameter.schema = withFieldsShown(parameter.schema, isShown);
    draft.security = draft.security.map((option) => option.map(named));
    for (const response of draft.responses.values()) hideInResponse(response, isShown);
    if (draft.body) hideInBody(draft.body, isShown);
    if (hasHidden) draft.gaps.push({ code: 'hidden-name', message: HIDDEN_NAME, source: draft.handler, serious: true });
  }

  /** For the whole draft. */
  hideValues(draft: Draft, route: Route): void {
    const { values } = this;
    const project = this.analysis.projectOf(route);
    const isSpelled = (text: string): boolean =>
      project.mentions('names', text) || project.mentions('matchesWith', text);
    const policyOf = ({ by }: Source, isAnswer = false): Policy => ({
      isSpelled,
      isDocumentation: by === 'doc' || (isAnswer && by === 'schema'),
    });
    for (const parameter of draft.parameters) {
      parameter.schema = values.ofField(parameter.name, parameter.schema, policyOf(parameter.source));
    }
    if (draft.body) draft.body.schema = values.limit(draft.body.schema, policyOf(draft.body.source));
    for (const { content, source } of draft.responses.values()) {
      content.forEach((schema, type) => content.set(type, values.limit(schema, policyOf(source, true))));
    }
    draft.gaps = draft.gaps.map((gap) => this.diagnostic(gap));
  }
}

function hideInResponse(response: ResponseFact, isShown: IsShown): void {
  response.headers = withKeysShown(response.headers, isShown);
  const content = new Map<string, Schema>();
  response.content.forEach((schema, type) =>
    content.set(isShown(type) ? type : '*/*', withFieldsShown(schema, isShown)),
  );
  response.content = content;
}

function hideInBody(body: BodyFact, isShown: IsShown): void {
  body.schema = withFieldsShown(body.schema, isShown);
  body.fields = body.fields?.filter(([name]) => isShown(name));
  body.files = body.files
    .filter(({ name }) => isShown(name))
    .map((file) => ({ ...file, types: file.types?.filter(isShown) }));
  body.mediaTypes = body.mediaTypes.map((type) => (isShown(type) ? type : '*/*'));
  body.raw = withKeysShown(body.raw, isShown);
}

function withKeysShown<Value>(map: Map<string, Value>, isShown: IsShown): Map<string, Value> {
  const shown = new Map<string, Value>();
  map.forEach((value, name) => isShown(name) && shown.set(name, value));
  return shown;
}

function withFieldsShown(schema: Schema, isShown: IsShown): Schema {
  const hasHiddenField = ({ properties }: Schema): boolean =>
    properties !== undefined && !Object.keys(properties).every(isShown);
  if (!someSchema(schema, hasHiddenField)) return schema;
  const result = mapSubschemas(schema, (inner) => withFieldsShown(inner, isShown));
  const fields = Object.entries(result.properties ?? {});
  const shown = fields.filter(([name]) => isShown(name));
  if (shown.length === fields.length) return result;
  const required = result.required?.filter(isShown);
  return compact({
    ...result,
    properties: Object.fromEntries(shown),
    required: required?.length ? required : undefined,
    additionalProperties: undefined,
  });
}
