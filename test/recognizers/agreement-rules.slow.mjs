// Generated mixtures of each library's rules. The document refuses nothing that the library accepts, and says
// `required` exactly when the library refuses absence.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import 'reflect-metadata';
import { plainToInstance } from 'class-transformer';
import * as classValidator from 'class-validator';
import * as classValidator14 from 'class-validator14';
import express from 'express';
import * as expressValidator from 'express-validator';
import * as expressValidator6 from 'express-validator6';
import fc from 'fast-check';
import Joi from 'joi';
import Joi17 from 'joi17';
import { createDocument } from 'routelens';
import * as valibot from 'valibot';
import * as yup from 'yup';
import * as yup0 from 'yup0';
import { z } from 'zod';
import { z as z3 } from 'zod3';
import { checker, deref } from '../support/validate.mjs';
import {
  classValidatorRules,
  expressValidatorRules,
  joiRules,
  valibotRules,
  yupRules,
  zodRules,
} from './agreement-rules.mjs';

const RUNS = Number(process.env.FUZZ_RUNS ?? 250);

const LIBRARIES = {
  'Zod 4': zodRules(z),
  'Zod 3': zodRules(z3),
  'Joi 18': joiRules(Joi),
  'Joi 17': joiRules(Joi17),
  'Yup 1': yupRules(yup),
  'Yup 0.32': yupRules(yup0),
  Valibot: valibotRules(valibot),
  'express-validator 7': expressValidatorRules(expressValidator),
  'express-validator 6': expressValidatorRules(expressValidator6),
  'class-validator 0.15': classValidatorRules(classValidator, plainToInstance),
  'class-validator 0.14': classValidatorRules(classValidator14, plainToInstance),
};

const some = (rules, maxLength) =>
  rules.length > 0 ? fc.array(fc.constantFrom(...rules), { maxLength }) : fc.constant([]);

/** A kind with more rules is drawn more often. */
function mixtures({ kinds, last }) {
  const weighted = kinds.map(([values, start, ...rules]) => ({
    weight: 2 + rules.length,
    arbitrary: fc.tuple(some(rules, 3), some(last, 1)).map((chosen) => ({
      values: values.only ?? [...values, null],
      steps: [start, ...chosen.flat()],
    })),
  }));
  return fc.oneof(...weighted);
}

/** A library may throw for rules that do not go together, or for a value. */
async function attempt(action) {
  try {
    return await action();
  } catch {
    return undefined;
  }
}

async function disagreements(library, { values, steps, schema, field }, document, index) {
  const bodyAt = (path) => document.paths[path].post.requestBody?.content['application/json'].schema ?? {};
  const requires = (path) => deref(document, bodyAt(path)).required?.includes('f') ?? false;
  const accepts = (body) => attempt(() => library.accepts(field, structuredClone(body)));
  const isUnsure = steps.some(({ unsure }) => unsure);
  const isWrong = (isRequired, takesAbsence) => (takesAbsence ? isRequired : !isRequired && !isUnsure);
  const label = steps.join(' ').replaceAll('(s) => s', '');
  const fits = checker(document, bodyAt(`/field${index}`), { validateSchema: false });
  const bodies = [{}, { x: 1 }];
  const found = [];
  let accepted = 0;
  for (const body of bodies.flatMap((others) => values.map((f) => ({ ...others, f })))) {
    if (!(await accepts(body))) continue;
    accepted++;
    if (!fits(body)) found.push(`refuses ${JSON.stringify(body)}`);
  }
  const takesAbsence = (await accepts({})) || (await accepts({ x: 1 }));
  if (isWrong(requires(`/field${index}`), takesAbsence)) found.push('is wrong about a missing key');
  if (library.whole && !label.includes("'x'")) {
    const takesUndefined = await attempt(() => library.accepts(schema, undefined));
    if (isWrong(requires(`/whole${index}`), takesUndefined)) found.push('is wrong about undefined');
  }
  const described = JSON.stringify(deref(document, bodyAt(`/field${index}`)).properties?.f);
  return { accepted, found: found.slice(0, 1).map((problem) => `${label} as ${described} ${problem}`) };
}

for (const [name, library] of Object.entries(LIBRARIES)) {
  test(`${name} agrees with its document over mixtures of its rules`, async () => {
    const app = express().use(express.json());
    const made = [];
    for (const mixture of fc.sample(mixtures(library), { seed: 12, numRuns: RUNS })) {
      const schema = await attempt(() => mixture.steps.reduce((so, step) => step(so), undefined));
      if (!schema) continue;
      const field = library.field(schema);
      app.post(`/field${made.length}`, library.handler(field));
      if (library.whole) app.post(`/whole${made.length}`, library.whole(schema));
      made.push({ ...mixture, schema, field });
    }
    const { document, diagnostics } = await createDocument(app);
    const results = [];
    for (const [index, each] of made.entries()) results.push(await disagreements(library, each, document, index));
    assert.equal([...new Set(results.flatMap(({ found }) => found))].join('\n'), '');
    assert.deepEqual(diagnostics, []);
    assert.ok(results.filter(({ accepted }) => accepted > 0).length > RUNS / 2);
  });
}
