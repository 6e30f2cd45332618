// Versions of the libraries whose insides differ from those that are read.
import { isFunction, isList, numberOf, read, textOf } from '../../closure/reflect';

const joiMajor = (value: unknown): number => Number.parseInt(textOf(read(value, '$_root', 'version')) ?? '', 10);

const OTHER_VERSIONS: [version: string, is: (value: unknown) => boolean][] = [
  ['Joi before 16', (value) => read(value, 'isJoi') === true && read(value, '_inner') !== undefined],
  ['Joi after 18', (value) => joiMajor(value) > 18],
  [
    'Yup before 0.32',
    (value) => read(value, '__isYupSchema__') === true && !read(value, 'spec') && !read(value, 'builder'),
  ],
  ['Zod before 3', (value) => textOf(read(value, '_def', 't')) !== undefined && isFunction(read(value, 'parse'))],
  ['Zod after 4', (value) => (numberOf(read(value, '_zod', 'version', 'major')) ?? 0) > 4],
  ['Valibot before 1', (value) => read(value, 'kind') === 'schema' && isFunction(read(value, '_run'))],
  [
    'express-validator before 6',
    (value) => isList(read(value, '_context', 'validators')) && isList(read(value, '_context', 'fields')),
  ],
];

/** The library and version of a schema that cannot be read. */
export function unknownVersionOf(value: unknown): string | undefined {
  return OTHER_VERSIONS.find(([, is]) => is(value))?.[0];
}
