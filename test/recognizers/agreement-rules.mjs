// Each library's rules, for agreement-rules.slow.mjs to combine. A kind is `[values, start, ...rules]`.
// The values are of the JSON type that the kind is about: that "5" passes for a number is not documented.
// Null is tried too, unless they are given as `{ only }`.
import { Transform, Type } from 'class-transformer';

const UUID = '3f2b8c1e-9d4a-4b6f-8a2c-5e7d9f1b3c4d';
const WORDS = ['', ' ', 'a', 'ab', 'AB', 'Ab', ' ab ', 'abc', 'abcdef', '<', 'a-b', '5', '0012', '0xff', 'true'];
const ADDRESSES = [
  'al@example.com',
  ' al@example.com',
  'Al <al@example.com>',
  'https://example.com/a',
  '//example.com',
];
const DATES = ['2020-01-02', '2020-01-02T10:00:00Z', '2020-01-02T10:00', '2020-01-02T10:00:00+01:00'];
const OTHERS = [UUID, `{${UUID}}`, UUID.replaceAll('-', ''), '::1', '2020/01/02', '02-01-2020'];
const TEXTS = [...WORDS, ...ADDRESSES, ...DATES, ...OTHERS];
const NUMBERS = [-1, 0, 1, 1.5, 2, 3, 4, 10];
const FLAGS = [true, false];
const LISTS = [[], ['ab'], ['ab', 'ab'], ['ab', 'a', 'abc'], [null], ['']];
const OBJECTS = [{}, { a: 'ab' }, { b: 1 }, { a: 'ab', b: 1 }, { a: '' }, { a: 'ab', c: 1 }, { c: 'ab' }];

/** Marks a rule whose verdict on a missing value is not known without running it, so the field may be optional. */
const unsure = (rule) => Object.assign(rule, { unsure: true });
/** `'min(2)'` as a function that calls that method. */
const calls = (text, scope = {}) =>
  text
    .split(/\s*;\s*/)
    .filter(Boolean)
    .map((call) => {
      const rule = new Function(...Object.keys(scope), `return (s) => s.${call.replace(/^\?/, '')}`)(
        ...Object.values(scope),
      );
      return call.startsWith('?') ? unsure(rule) : rule;
    });

export function zodRules(z) {
  const of = (text) => calls(text, { z });
  const text = of(`min(2); max(3); length(2); regex(/^[a-z]+$/); regex(/^AB/); email(); url(); uuid(); trim(); trim();
    toLowerCase(); toUpperCase(); startsWith('a'); datetime({ offset: true }); datetime({ local: true }); date()`);
  const number = of('int(); min(1); gt(1); max(3); positive(); multipleOf(2)');
  const shape = () => ({ a: z.string(), b: z.number().optional() });
  return {
    kinds: [
      [TEXTS, () => z.string(), ...text],
      [{ only: TEXTS }, () => z.coerce.string(), ...of('min(2); max(3); regex(/^[a-z]+$/); email(); trim()')],
      [TEXTS, () => z.enum(['a', 'ab'])],
      [TEXTS, () => z.union([z.literal(''), z.string().email()])],
      [TEXTS, () => z.intersection(z.enum(['a', 'ab']).optional(), z.enum(['ab', 'abc']).optional())],
      [NUMBERS, () => z.number(), ...number],
      [{ only: NUMBERS }, () => z.coerce.number(), ...number],
      [{ only: FLAGS }, () => z.coerce.boolean()],
      [{ only: DATES }, () => z.coerce.date()],
      [TEXTS, () => z.any()],
      [TEXTS, () => z.unknown()],
      [TEXTS, () => z.undefined()],
      [TEXTS, () => z.void()],
      [LISTS, () => z.array(z.string().min(1)), ...of('min(1); max(2); nonempty()')],
      [LISTS, () => z.tuple([z.string()]).rest(z.string())],
      [OBJECTS, () => z.object(shape()), ...of('strict(); partial(); passthrough(); required(); catchall(z.number())')],
      [OBJECTS, () => z.record(z.string(), z.string())],
    ],
    last: [
      ...of(`optional(); nullable(); nullish(); readonly(); catch('a'); or(z.null()); transform((v) => v);
        ?optional().pipe(z.string()); ?default('ab')`),
      unsure((s) => z.preprocess((v) => v ?? 'ab', s)),
      unsure((s) => z.preprocess((v) => (v === '' ? undefined : v), s.optional())),
    ],
    field: (f) => z.object({ f }),
    accepts: (schema, value) => schema.safeParse(value).success,
    handler: (schema) => (req, res) => res.sendStatus(schema.safeParse(req.body).success ? 204 : 400),
    whole: (schema) => (req, res) => res.sendStatus(schema.safeParse(req.body.f).success ? 204 : 400),
  };
}

export function joiRules(Joi) {
  const of = (text) => calls(text, { Joi });
  const shape = () => ({ a: Joi.string(), b: Joi.number() });
  const either = (then, otherwise) => ({ is: 1, then, otherwise });
  return {
    kinds: [
      [
        TEXTS,
        () => Joi.string(),
        ...of(`min(2); min(0); max(3); length(2); pattern(/^[a-z]+$/); alphanum(); token();
        hex({ prefix: 'optional' }); email(); email({ multiple: true }); uri(); uri({ allowRelative: true }); guid();
        hostname(); isoDate(); trim(); trim(); lowercase(); uppercase(); valid('a', 'ab'); insensitive(); allow('');
        allow('a'); empty(''); empty(Joi.string().max(1)); replace(/-/g, ''); max(2).truncate(); max(1).warn();
        invalid('a'); when('x', { is: 1, then: Joi.string().max(6) }); when('x', { is: 1, then: Joi.allow('', null) })`),
      ],
      [
        NUMBERS,
        () => Joi.number(),
        ...of("integer(); min(1); greater(1); max(3); positive(); multiple(2); allow(-1); empty(''); valid(1, 2)"),
      ],
      [[...FLAGS, 'Y'], () => Joi.boolean(), ...of("truthy('Y'); valid(true)")],
      [DATES, () => Joi.date(), ...of("iso(); min('2019-01-01')")],
      [
        [...LISTS, 'ab'],
        () => Joi.array(),
        ...of('items(Joi.string()); items(Joi.valid(null).forbidden()); min(1); max(2); unique(); single()'),
      ],
      [
        OBJECTS,
        () => Joi.object(shape()),
        ...of(`min(1); max(1); or('a', 'b'); xor('a', 'b'); and('a', 'b'); unknown();
        rename('c', 'a'); keys({ a: Joi.string().required() }); keys({ b: Joi.number().default(1) }); ?default();
        keys({ b: Joi.any().strip() }); pattern(/c/, Joi.any()); when('x', { is: 1, then: Joi.object({ c: Joi.any() }) })`),
      ],
      [[...WORDS, 1], () => Joi.alternatives(Joi.string().max(2), Joi.number().strict())],
      [
        [...WORDS, 1],
        () => Joi.alternatives().conditional('x', either(Joi.string().required(), Joi.valid(1).required())),
      ],
      [[...WORDS, 1], () => Joi.when('x', either(Joi.string().required(), Joi.forbidden()))],
    ],
    last: of(`required(); required(); optional(); allow(null); default('ab'); empty(null); failover('ab');
      when('x', { is: 1, then: Joi.required() }); required().when('x', { is: 1, then: Joi.optional() });
      when('x', { is: 1, then: Joi.required(), otherwise: Joi.required() })`),
    field: (f) => Joi.object({ x: Joi.any(), f }),
    accepts: (schema, value) => !schema.validate(value).error,
    handler: (schema) => (req, res) => res.sendStatus(schema.validate(req.body).error ? 400 : 204),
    whole: (schema) => (req, res) => res.sendStatus(schema.validate(req.body.f).error ? 400 : 204),
  };
}

export function yupRules(yup) {
  const of = (text) => calls(text, { yup });
  return {
    kinds: [
      [
        TEXTS,
        () => yup.string(),
        ...of(`min(2); max(3); length(2); matches(/^[a-z]+$/); email(); url(); uuid(); trim();
        matches(/^AB/, { excludeEmptyString: true }); lowercase(); uppercase(); oneOf(['a', 'ab']); notOneOf(['a']);
        ?ensure(); ?default('ab'); ?default(''); transform((v) => (v === '' ? undefined : v)); concat(yup.string().max(6));
        required().when('x', { is: 1, then: (s) => s.min(3) })`),
      ],
      [
        NUMBERS,
        () => yup.number(),
        ...of('integer(); min(1); moreThan(1); max(3); positive(); round(); oneOf([1, 2]); ?default(2)'),
      ],
      [FLAGS, () => yup.boolean(), ...of('oneOf([true]); ?default(true)')],
      [DATES, () => yup.date()],
      [WORDS, () => yup.mixed(), ...of("oneOf(['a', null])")],
      [LISTS, () => yup.array(yup.string().required()), ...of('min(1); max(2); compact(); ?ensure(); ?default([])')],
      [
        OBJECTS,
        () => yup.object({ a: yup.string(), b: yup.number() }),
        ...of(`shape({ a: yup.string().required() });
        noUnknown(); default(undefined); from('c', 'a'); shape({ a: yup.string().default('a').required() })`),
      ],
    ],
    last: of(`required(); required(); defined(); nullable(); notRequired(); required().nullable(); strict();
      required().strict(); default(null).nullable(); ?when('x', { is: 1, then: (s) => s.required() });
      ?required().when('x', { is: 1, then: (s) => s.notRequired() }); ?when('x', { is: 1, then: () => yup.mixed() });
      ?when('x', { is: 1, then: (s) => s.required(), otherwise: (s) => s.nullable() })`),
    field: (f) => yup.object({ f }),
    accepts: (schema, value) => schema.isValidSync(value),
    handler: (schema) => (req, res) => res.sendStatus(schema.isValidSync(req.body) ? 204 : 400),
    whole: (schema) => (req, res) => res.sendStatus(schema.isValidSync(req.body.f) ? 204 : 400),
  };
}

export function valibotRules(v) {
  const piped = (...actions) => actions.map((action) => (s) => v.pipe(s, action));
  return {
    kinds: [
      [
        TEXTS,
        () => v.string(),
        ...piped(
          v.minLength(2),
          v.maxLength(3),
          v.regex(/^[a-z]+$/),
          v.email(),
          v.trim(),
          v.toLowerCase(),
          v.isoDate(),
        ),
      ],
      [NUMBERS, () => v.number(), ...piped(v.integer(), v.minValue(1), v.maxValue(3))],
      [WORDS, () => v.any()],
      [WORDS, () => v.union([v.optional(v.string()), v.null()])],
      [OBJECTS, () => v.object({ a: v.string() }), v.partial],
    ],
    last: [
      (s) => v.optional(s),
      (s) => v.nullish(s),
      (s) => v.nullable(v.optional(s)),
      (s) => v.undefinedable(s),
      (s) => v.fallback(s, 'a'),
    ],
    field: (f) => v.object({ f }),
    accepts: v.is,
    handler: (schema) => (req, res) => res.sendStatus(v.is(schema, req.body) ? 204 : 400),
    whole: (schema) => (req, res) => res.sendStatus(v.is(schema, req.body.f) ? 204 : 400),
  };
}

export function expressValidatorRules({ body, validationResult }) {
  const text =
    calls(`isString(); notEmpty(); exists(); exists({ checkNull: true }); isLength({ min: 2 }); isLength({ max: 3 });
    matches(/^[a-z]*$/); matches('^AB'); isEmail(); isEmail({ allow_display_name: true }); isURL(); isUUID(); isISO8601();
    isDate(); isDate({ format: 'DD-MM-YYYY' }); isAlpha(); isIn(['a', 'ab']); isIn(['', 'a']); isLowercase(); contains('b');
    not().isEmail(); not().isIn(['']); trim(); trim(); escape(); toLowerCase(); blacklist('-'); bail(); ?default('ab');
    isString().isNumeric(); isNumeric().isLength({ min: 4 }); isString().isIn([5]); ?customSanitizer(() => 'ab');
    ?if((value) => value === 'a')`);
  return {
    kinds: [
      [TEXTS, () => body('f'), ...text],
      [TEXTS, () => body('f').trim(), ...text],
      [
        NUMBERS,
        () => body('f').isFloat(),
        ...calls("isInt({ min: 1 }); isFloat({ lt: 3 }); isNumeric(); isIn(['1', '2']); notEmpty(); toFloat(); trim()"),
      ],
      [[...NUMBERS, ...OBJECTS], () => body('f').notEmpty()],
      [FLAGS, () => body('f'), ...calls('isBoolean(); isBoolean({ strict: true }); toBoolean()')],
      [
        LISTS.filter((list) => !list.includes(null)),
        () => body('f').isArray(),
        ...calls("isArray({ min: 1 }); notEmpty(); isIn(['ab', 'a']); isLength({ max: 2 })"),
      ],
      [OBJECTS, () => body('f').isObject(), ...calls('notEmpty(); exists()')],
    ],
    last: calls('optional(); optional({ nullable: true }); optional({ checkFalsy: true })'),
    field: (chain) => chain,
    accepts: async (chain, value) => (await chain.run({ body: value })).isEmpty(),
    handler: (chain) => [chain, (req, res) => res.sendStatus(validationResult(req).isEmpty() ? 204 : 400)],
  };
}

export function classValidatorRules(cv, plainToInstance) {
  const adds = (text) =>
    calls(text).map((make) =>
      Object.assign((list) => [...list, make(cv)], { unsure: make.unsure, toString: () => `${make}` }),
    );
  class Inner {}
  cv.IsString()(Inner.prototype, 'a');
  const filled = unsure((list) => Object.assign([...list], { isFilled: true }));
  return {
    kinds: [
      [
        TEXTS,
        () => [cv.Allow()],
        ...adds(`IsString(); IsNotEmpty(); IsDefined(); IsEmpty(); MinLength(2); MaxLength(3);
        Length(1, 2); Matches(/^[a-z]+$/); IsEmail(); IsUrl(); IsUUID(); IsDateString(); IsISO8601(); IsNumberString();
        IsIn(['a', 'ab']); IsNotIn(['a']); NotEquals('a'); IsLowercase(); IsAlpha(); Contains('b');
        ?ValidateBy({ name: 'own', validator: { validate: (value) => value !== 'a' } })`),
        (list) => [...list, Transform(({ value }) => value?.trim())],
      ],
      [
        NUMBERS,
        () => [cv.IsNumber()],
        ...adds('IsInt(); Min(1); Max(3); IsPositive(); IsDivisibleBy(2); IsIn([1, 2])'),
      ],
      [{ only: DATES }, () => [cv.IsDate(), Type(() => Date)]],
      [
        [...LISTS, 'ab'],
        () => [cv.IsString({ each: true })],
        ...adds('IsArray(); ArrayMinSize(1); ArrayUnique(); MaxLength(2, { each: true })'),
      ],
      [OBJECTS, () => [cv.ValidateNested(), Type(() => Inner)], ...adds('IsDefined(); IsObject()')],
    ],
    last: [
      filled,
      ...adds(`IsOptional(); ValidateIf((o) => o.x === 1); ValidateIf((o, value) => value !== null);
      ValidateIf((o) => o.f !== undefined)`),
    ],
    field(decorators) {
      const Dto = decorators.isFilled
        ? class Dto {
            f = 'ab';
          }
        : class Dto {};
      for (const decorate of decorators) decorate(Dto.prototype, 'f');
      return Dto;
    },
    accepts: (Dto, value) => cv.validateSync(plainToInstance(Dto, value)).length === 0,
    handler: (Dto) => (req, res) => res.sendStatus(cv.validateSync(plainToInstance(Dto, req.body)).length ? 400 : 204),
  };
}
