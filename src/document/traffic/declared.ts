// Operations that people wrote out, in `base`, comments or `doc()`, held against the traffic. They are never changed.
import type { BodyFact, ParameterFact, ResponseFact, Source } from '../../contracts/facts';
import type { Observed } from '../../observe/observed';
import type { Options } from '../../options/options';
import type { Resolve } from '../../schema/combine';
import { isRecord, own, type Schema } from '../../schema/schema';
import type { Draft } from '../model/draft';
import { operationKey, type Reading } from '../read/reading';
import { corrected, demandsSignIn, succeededAnonymously, WITHOUT_SIGN_IN } from './correct';

type Fields = Record<string, unknown>;

const WRITTEN: Source = { by: 'doc' };

/** Nothing has checked what people wrote. */
const fieldsIn = (value: unknown): Fields => (isRecord(value) ? value : {});
const listIn = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(fieldsIn) : []);

export class WrittenOperations {
  private readonly documents: Fields[];
  private readonly operations = new Map<string, Fields[]>();
  private readonly keys: Pick<ParameterFact, 'in' | 'name'>[];

  constructor(
    private readonly reading: Reading,
    private readonly options: Options<never>,
  ) {
    const settings = [options, ...Object.values(options.documents ?? {})];
    this.documents = [reading.written, ...settings.map(({ base }) => base)].map(fieldsIn);
    for (const [path, item] of this.documents.flatMap(({ paths }) => Object.entries(fieldsIn(paths)))) {
      for (const [method, operation] of Object.entries(fieldsIn(item))) {
        const key = operationKey(method.toUpperCase(), path);
        this.operations.set(key, [...(this.operations.get(key) ?? []), fieldsIn(operation)]);
      }
    }
    this.keys = [...settings, ...this.documents.map(({ components }) => fieldsIn(components))]
      .flatMap(({ securitySchemes }) => listIn(Object.values(fieldsIn(securitySchemes))))
      .filter(({ type }) => type === 'apiKey')
      .map((scheme) => ({ in: scheme.in as ParameterFact['in'], name: String(scheme.name) }));
  }

  contradictions(draft: Draft, observed: Observed): string[] {
    const inDocuments = this.operations.get(operationKey(draft.method, draft.path)) ?? [];
    const all: Fields[] = [...draft.overrides.map(({ fields }) => fields), ...inDocuments];
    const found = all.flatMap((each) => corrected(this.asDraft(draft, each), observed, this.resolve).declared);
    const inherited = draft.security.length > 0 ? undefined : this.options.security;
    const security = listIn(all.findLast((each) => each.security)?.security ?? inherited);
    const isOpenAfterAll = demandsSignIn(security) && succeededAnonymously(observed, this.keys);
    return isOpenAfterAll ? [...found, WITHOUT_SIGN_IN] : found;
  }

  private readonly resolve: Resolve = (schema) => {
    const resolved = this.reading.definitions.resolve(fieldsIn(schema));
    if (typeof resolved.$ref !== 'string') return resolved;
    const steps = resolved.$ref.split('/').slice(1);
    const targets = this.documents.map((document) =>
      steps.reduce<unknown>((at, key) => own(fieldsIn(at), key), document),
    );
    return targets.findLast(isRecord) ?? resolved;
  };

  private asDraft(draft: Draft, { responses, parameters, requestBody }: Fields): Draft {
    const answers = Object.entries(fieldsIn(responses)).map(([status, response]): [string, ResponseFact] => [
      status,
      { content: this.contentOf(response), headers: new Map(), source: WRITTEN },
    ]);
    return {
      ...draft,
      responses: new Map(answers),
      parameters: listIn(parameters).map((each) => parameterOf(this.resolve(each))),
      body: this.bodyOf(requestBody),
      security: [],
    };
  }

  private bodyOf(written: unknown): BodyFact | undefined {
    const content = this.contentOf(written);
    if (content.size === 0) return undefined;
    return {
      mediaTypes: [...content.keys()],
      raw: new Map(),
      schema: content.get('application/json') ?? {},
      required: fieldsIn(written).required === true,
      files: [],
      source: WRITTEN,
    };
  }

  private contentOf(holder: unknown): Map<string, Schema> {
    const entries = Object.entries(fieldsIn(this.resolve(fieldsIn(holder)).content));
    return new Map(entries.map(([type, media]) => [type, fieldsIn(fieldsIn(media).schema)]));
  }
}

function parameterOf(written: Fields): ParameterFact {
  return {
    in: written.in as ParameterFact['in'],
    name: String(written.name),
    required: written.required === true,
    schema: fieldsIn(written.schema),
    source: WRITTEN,
  };
}
