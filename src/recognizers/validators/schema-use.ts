// The calls that apply a schema to a value, in each library's own way.
import { entriesOf, findDescriptor, read } from '../../closure/reflect';
import type { Call, CallModel, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { arrayOf, objectOf, type Schema, STRING } from '../../schema/schema';
import { isJoi, isJoiRoot, withPreferences } from './joi';
import { isArkType } from './standard-json-schema';
import { isValibot } from './valibot';
import { unknownVersionOf } from './versions';
import { isYup, withStrictness } from './yup';

/** How a call reports: what it gives for the parsed value, and what it does with the error. */
type Style = [valid: (call: Call, parsed: Term) => Term, invalid: (call: Call, error: Term) => Term];

type Usage = [style: Style, isAsync?: boolean];
type Table = Partial<Record<string, Usage>>;
type Operands = [schema: unknown, value: Term, options?: Term];

const TAKES_SEVERAL = /^(?:async )?function [\w$]*\([\w$]+,/;
const CALLS_VALIBOT_RUN = /\[["']~run["']\]\(/;
const ZOD_FUNCTION = /^(?:safe)?[pP]arse(?:Async)?$/;

const issue = (...fields: [string, Schema][]): Schema =>
  arrayOf(objectOf([['message', STRING, true], ...fields.map(([name, schema]) => [name, schema, true] as const)]));
const PATH: Schema = arrayOf({ type: ['string', 'integer'] });

const THROWS: Style = [(_, parsed) => parsed, (call, error) => call.throw(error)];
const TELLS: Style = [() => true, () => false];
const ZOD_RESULT: Style = [
  (call, data) => call.object({ success: true, data }),
  (call, error) => call.object({ success: false, error }),
];
const JOI_RESULT: Style = [
  (call, value) => call.object({ value }),
  (call, error) => call.object({ value: call.any(), error }),
];
const VALIBOT_RESULT: Style = [
  (call, output) => call.object({ success: true, typed: true, output }),
  (call, error) => call.object({ success: false, output: call.any(), issues: call.get(error, 'issues') }),
];
const STANDARD_RESULT: Style = [
  (call, value) => call.object({ value }),
  (call) => call.object({ issues: call.any(issue(), { truthy: true }) }),
];
const GIVES_ERRORS: Style = [(_, parsed) => parsed, (_, error) => error];

const ZOD: Table = {
  parse: [THROWS],
  parseAsync: [THROWS, true],
  safeParse: [ZOD_RESULT],
  safeParseAsync: [ZOD_RESULT, true],
  spa: [ZOD_RESULT, true],
};
const JOI: Table = { validate: [JOI_RESULT], validateAsync: [THROWS, true] };
const YUP: Table = { validate: [THROWS, true], validateSync: [THROWS], isValid: [TELLS, true], isValidSync: [TELLS] };
const ARKTYPE: Table = { assert: [THROWS], allows: [TELLS] };
const TYPEBOX: Table = { Check: [TELLS], Assert: [THROWS], Parse: [THROWS], Decode: [THROWS] };

const isZod = (value: unknown): boolean =>
  read(value, '_zod', 'def') !== undefined || read(value, '_def', 'typeName') !== undefined;

function errorOf(call: Call, schema: unknown): Term {
  const text = call.any(STRING, { truthy: true });
  const list = (items: Schema): Term => call.any(items, { truthy: true });
  if (isZod(schema)) {
    const issues = list(issue(['code', STRING], ['path', PATH]));
    const props = read(schema, '_zod') ? { issues } : { issues, errors: issues };
    return call.error(['ZodError', '$ZodError', 'ZodRealError'], text, props);
  }
  if (isJoi(schema)) {
    return call.error(['ValidationError'], text, {
      isJoi: true,
      details: list(issue(['path', PATH], ['type', STRING])),
    });
  }
  if (isYup(schema)) {
    return call.error(['ValidationError'], text, {
      errors: list(arrayOf(STRING)),
      inner: list(issue()),
      path: call.any(STRING),
    });
  }
  if (isArkType(schema)) return call.error(['ArkErrors', 'errors', 'TraversalError'], text, { summary: text });
  return call.error([isValibot(schema) ? 'ValiError' : 'Error'], text, { issues: list(issue()) });
}

function apply(
  call: Call,
  { convert }: Inspection,
  schema: unknown,
  value: Term,
  [valid, invalid]: Style,
  options?: unknown,
): Term {
  const tuned = withStrictness(withPreferences(schema, options), read(options, 'strict') === true);
  const input = convert(tuned, 'input');
  const refuse = (): Term => invalid(call, errorOf(call, schema));
  if (!input) return call.either(() => valid(call, call.any()), refuse);
  const parsed = (): Term => call.any(convert(tuned, 'output')?.schema, { truthy: input.schema.$ref !== undefined });
  return call.validate(value, input, () => valid(call, parsed()), refuse);
}

function usageOf(schema: unknown, name: string): Usage | undefined {
  if (isZod(schema)) return ZOD[name];
  if (isJoi(schema)) return JOI[name];
  if (isYup(schema)) return YUP[name];
  return isArkType(schema) ? ARKTYPE[name] : undefined;
}

function model(inspection: Inspection, [style, isAsync]: Usage, operands: (call: Call) => Operands): CallModel {
  return (call) => {
    const [schema, value, options] = operands(call);
    const run = (): Term => apply(call, inspection, schema, value, style, call.data(options));
    return isAsync ? call.promise(run) : run();
  };
}

const schemaFirst = (call: Call): Operands => [call.data(call.args[0]), call.args[1], call.args.at(-1)];
const valueFirst = (call: Call): Operands => [call.data(call.args[1]), call.args[0], call.args.at(-1)];

/** An Ajv validator's own schema, with those that it refers to. */
function ajvSchema(validate: object, { convert }: Inspection): ReturnType<Inspection['convert']> {
  const refs = entriesOf(read(validate, 'schemaEnv', 'refs'));
  const known = Object.fromEntries(refs.map(([id, target]) => [id, read(target, 'schema') ?? target]));
  return convert(read(validate, 'schema'), 'input', known);
}

function ajvValidator(validate: object, inspection: Inspection): CallModel {
  return (call) => {
    const check = ([valid, invalid]: Style): Term =>
      call.validate(
        call.args[0],
        ajvSchema(validate, inspection) ?? { schema: {} },
        () => valid(call, call.args[0]),
        () => invalid(call, errorOf(call, validate)),
      );
    return read(validate, '$async') ? call.promise(() => check(THROWS)) : check(TELLS);
  };
}

function ajvMethod(ajv: object, name: 'validate' | 'compile', inspection: Inspection): CallModel {
  const schemaIn = (call: Call): unknown =>
    typeof call.data(call.args[0]) === 'string'
      ? read(ajv, 'schemas', call.data(call.args[0]) as string, 'schema')
      : call.data(call.args[0]);
  if (name === 'validate') return model(inspection, [TELLS], (call) => [schemaIn(call), call.args[1]]);
  return (call) => call.fn(model(inspection, [TELLS], (inner) => [schemaIn(call), inner.args[0]]));
}

function valibotStyle(source: string): Style {
  if (source.includes('throw')) return THROWS;
  return source.includes('success') ? VALIBOT_RESULT : TELLS;
}

function standardProperty(schema: object, inspection: Inspection): CallModel {
  const validate = model(inspection, [STANDARD_RESULT], (call) => [schema, call.args[0]]);
  return (call) => call.object({ validate: call.fn(validate) });
}

function typeBoxMethod(receiver: object, name: string, inspection: Inspection): CallModel | undefined {
  const isTypeBox = findDescriptor(receiver, 'Check') && findDescriptor(receiver, 'Errors');
  const usage = isTypeBox ? TYPEBOX[name] : undefined;
  if (!usage) return undefined;
  const compiled = read(receiver, 'schema') ?? read(receiver, 'type');
  return model(inspection, usage, compiled ? (call) => [compiled, call.args[0]] : schemaFirst);
}

const isAjv = (value: object): boolean => Boolean(read(value, 'RULES') && read(value, 'opts'));

export const schemaUse: Recognizer = {
  name: 'schema libraries',
  function(fn, context) {
    const { source, name } = context;
    if (isArkType(fn)) return model(context, [GIVES_ERRORS], (call) => [fn, call.args[0]]);
    if (read(fn, 'schema') !== undefined && findDescriptor(fn, 'errors')) return ajvValidator(fn, context);
    const runsValibot = source.length < 500 && TAKES_SEVERAL.test(source) && CALLS_VALIBOT_RUN.test(source);
    if (runsValibot) return model(context, [valibotStyle(source), source.startsWith('async')], schemaFirst);
    if (isValibot(read(fn, 'schema'))) {
      const style = source.includes('safeParse') ? VALIBOT_RESULT : THROWS;
      return model(context, [style, source.includes('Async')], (call) => [read(fn, 'schema'), call.args[0]]);
    }
    // Zod's functional forms, which are all that Zod Mini has: `z.parse(schema, value)`.
    const isZodFunction = ZOD_FUNCTION.test(name) && context.packageOf(fn).startsWith('zod');
    const usage = isZodFunction ? ZOD[name] : undefined;
    return usage && model(context, usage, schemaFirst);
  },
  method(receiver, name, inspection) {
    if (name in Object.prototype) return undefined;
    // Converting it reports the version.
    if (unknownVersionOf(receiver)) inspection.convert(receiver, 'input');
    const usage = usageOf(receiver, name);
    if (usage) {
      if (!inspection.convert(receiver, 'input')) return undefined;
      return model(inspection, usage, (call) => [receiver, call.args[0], call.args[1]]);
    }
    if (name === 'get ~standard')
      return inspection.convert(receiver, 'input') && standardProperty(receiver, inspection);
    if ((name === 'attempt' || name === 'assert') && isJoiRoot(receiver))
      return model(inspection, [THROWS], valueFirst);
    if ((name === 'validate' || name === 'compile') && isAjv(receiver)) return ajvMethod(receiver, name, inspection);
    return typeBoxMethod(receiver, name, inspection);
  },
};
