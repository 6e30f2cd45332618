// The calls that apply a schema to a value, in each library's own way.
import { entriesOf, findDescriptor, isFunction, read } from '../../closure/reflect';
import { arrayOf, objectOf, type Schema, STRING } from '../../schema/schema';
import type { Call, CallModel, Inspection, Recognizer, Term } from '../../contracts/recognizer';
import { isJoi, withPreferences } from './joi';
import { isArkType } from './standard-json-schema';
import { isValibot } from './valibot';
import { isYup } from './yup';

/** How a call reports: what it gives for the parsed value, and what it does with the error. */
type Style = [valid: (call: Call, parsed: Term) => Term, invalid: (call: Call, error: Term) => Term];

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

const isZod = (value: unknown): boolean =>
  read(value, '_zod', 'def') !== undefined || read(value, '_def', 'typeName') !== undefined;

function errorOf(call: Call, schema: unknown): Term {
  const text = call.any(STRING, { truthy: true });
  const list = (items: Schema): Term => call.any(items, { truthy: true });
  if (isZod(schema)) {
    const issues = list(issue(['code', STRING], ['path', PATH]));
    return call.error(
      ['ZodError', '$ZodError', 'ZodRealError'],
      text,
      read(schema, '_zod') ? { issues } : { issues, errors: issues },
    );
  }
  if (isJoi(schema))
    return call.error(['ValidationError'], text, {
      isJoi: true,
      details: list(issue(['path', PATH], ['type', STRING])),
    });
  if (isYup(schema))
    return call.error(['ValidationError'], text, {
      errors: list(arrayOf(STRING)),
      inner: list(issue()),
      path: call.any(STRING),
    });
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
  const tuned = withPreferences(schema, options);
  const input = convert(tuned, 'input');
  if (!input)
    return call.either(
      () => valid(call, call.any()),
      () => invalid(call, errorOf(call, schema)),
    );
  const parsed = (): Term => call.any(convert(tuned, 'output')?.schema, { truthy: input.schema.$ref !== undefined });
  return call.validate(
    value,
    input,
    () => valid(call, parsed()),
    () => invalid(call, errorOf(call, schema)),
  );
}

function styleOf(schema: unknown, name: string): [Style, isAsync?: boolean] | undefined {
  if (isZod(schema))
    return (
      {
        parse: [THROWS],
        parseAsync: [THROWS, true],
        safeParse: [ZOD_RESULT],
        safeParseAsync: [ZOD_RESULT, true],
        spa: [ZOD_RESULT, true],
      } as Table
    )[name];
  if (isJoi(schema)) return ({ validate: [JOI_RESULT], validateAsync: [THROWS, true] } as Table)[name];
  if (isYup(schema))
    return (
      { validate: [THROWS, true], validateSync: [THROWS], isValid: [TELLS, true], isValidSync: [TELLS] } as Table
    )[name];
  return isArkType(schema) ? ({ assert: [THROWS], allows: [TELLS] } as Table)[name] : undefined;
}

type Table = Partial<Record<string, [Style, isAsync?: boolean]>>;

const TYPEBOX: Table = { Check: [TELLS], Assert: [THROWS], Parse: [THROWS], Decode: [THROWS] };

const model =
  (
    inspection: Inspection,
    [style, isAsync]: [Style, boolean?],
    operands: (call: Call) => [schema: unknown, value: Term, options?: Term],
  ): CallModel =>
  (call) => {
    const [schema, value, options] = operands(call);
    const run = (): Term => apply(call, inspection, schema, value, style, call.data(options));
    return isAsync ? call.promise(run) : run();
  };

const schemaFirst = (call: Call): [unknown, Term, Term] => [call.data(call.args[0]), call.args[1], call.args.at(-1)];

/** An Ajv validator's own schema, with those that it refers to. */
function ajvSchema(validate: object, { convert }: Inspection): ReturnType<Inspection['convert']> {
  const known = entriesOf(read(validate, 'schemaEnv', 'refs')).map(([id, target]) => [
    id,
    read(target, 'schema') ?? target,
  ]);
  return convert(read(validate, 'schema'), 'input', Object.fromEntries(known));
}

export const schemaUse: Recognizer = {
  name: 'schema libraries',
  function(fn, context) {
    const { source, name } = context;
    if (isArkType(fn)) return model(context, [GIVES_ERRORS], (call) => [fn, call.args[0]]);
    if (read(fn, 'schema') !== undefined && findDescriptor(fn, 'errors')) {
      return (call) => {
        const check = ([valid, invalid]: Style): Term =>
          call.validate(
            call.args[0],
            ajvSchema(fn, context) ?? { schema: {} },
            () => valid(call, call.args[0]),
            () => invalid(call, errorOf(call, fn)),
          );
        return read(fn, '$async') ? call.promise(() => check(THROWS)) : check(TELLS);
      };
    }
    if (
      source.length < 500 &&
      /^(?:async )?function [\w$]*\([\w$]+,/.test(source) &&
      /\[["']~run["']\]\(/.test(source)
    ) {
      return model(
        context,
        [
          source.includes('throw') ? THROWS : source.includes('success') ? VALIBOT_RESULT : TELLS,
          source.startsWith('async'),
        ],
        schemaFirst,
      );
    }
    if (isValibot(read(fn, 'schema')))
      return model(context, [/safeParse/.test(source) ? VALIBOT_RESULT : THROWS, source.includes('Async')], (call) => [
        read(fn, 'schema'),
        call.args[0],
      ]);
    // Zod's functional forms, which are all that Zod Mini has: `z.parse(schema, value)`.
    const style =
      /^(?:safe)?[pP]arse(?:Async)?$/.test(name) && context.packageOf(fn).startsWith('zod')
        ? styleOf({ _zod: { def: true } }, name)
        : undefined;
    return style && model(context, style, schemaFirst);
  },
  method(receiver, name, inspection) {
    if (name in Object.prototype) return undefined;
    const own = styleOf(receiver, name);
    if (own)
      return (
        inspection.convert(receiver, 'input') &&
        model(inspection, own, (call) => [receiver, call.args[0], call.args[1]])
      );
    if (name === 'get ~standard')
      return (
        inspection.convert(receiver, 'input') &&
        ((call) =>
          call.object({
            validate: call.fn(model(inspection, [STANDARD_RESULT], (inner) => [receiver, inner.args[0]])),
          }))
      );
    if (
      (name === 'attempt' || name === 'assert') &&
      isFunction(read(receiver, 'isSchema')) &&
      isFunction(read(receiver, 'compile'))
    ) {
      return model(inspection, [THROWS], (call) => [call.data(call.args[1]), call.args[0], call.args.at(-1)]);
    }
    if ((name === 'validate' || name === 'compile') && read(receiver, 'RULES') && read(receiver, 'opts')) {
      const schemaIn = (call: Call): unknown =>
        typeof call.data(call.args[0]) === 'string'
          ? read(receiver, 'schemas', call.data(call.args[0]) as string, 'schema')
          : call.data(call.args[0]);
      return name === 'validate'
        ? model(inspection, [TELLS], (call) => [schemaIn(call), call.args[1]])
        : (call) => call.fn(model(inspection, [TELLS], (inner) => [schemaIn(call), inner.args[0]]));
    }
    const typeBox = findDescriptor(receiver, 'Check') && findDescriptor(receiver, 'Errors') ? TYPEBOX[name] : undefined;
    const compiled = read(receiver, 'schema') ?? read(receiver, 'type');
    return typeBox && model(inspection, typeBox, compiled ? (call) => [compiled, call.args[0]] : schemaFirst);
  },
};
