// An operation in a few short lines, so that a test can put a handler and what is expected of it side by side.
import { deref } from './validate.mjs';

const keywords = (rest) =>
  Object.keys(rest)
    .sort()
    .map(
      (key) => ` ${key}=${typeof rest[key] === 'string' ? rest[key] : JSON.stringify(rest[key]).replaceAll('"', '')}`,
    )
    .join('');

/** `{name!: string, tags: string[]}`, where `!` is required. References are followed unless they recur. */
export function brief(document, schema, within = []) {
  if (schema.$ref && within.includes(schema.$ref)) return `#${schema.$ref.split('/').pop()}`;
  const inner = (each) => brief(document, each, [...within, schema.$ref]);
  const { type, properties, required, items, anyOf, oneOf, allOf, additionalProperties, discriminator, ...rest } =
    deref(document, schema);
  const orNull = Array.isArray(type) && type.includes('null') ? '|null' : '';
  const restOf = (others) => ({ false: 'closed', true: '...' })[others] ?? `*: ${inner(others)}`;
  const more = additionalProperties === undefined ? [] : [restOf(additionalProperties)];
  if (anyOf ?? oneOf ?? allOf)
    return `(${(anyOf ?? oneOf ?? allOf).map(inner).join(allOf ? ' & ' : ' | ')})${keywords(rest)}`;
  if (properties || more.length > 0)
    return `{${[...Object.entries(properties ?? {}).map(([name, each]) => `${name}${required?.includes(name) ? '!' : ''}: ${inner(each)}`), ...more].join(', ')}}${orNull}${keywords(rest)}`;
  if (items)
    return `${/^[^{(].* |\|null$/.test(inner(items)) ? `(${inner(items)})` : inner(items)}[]${orNull}${keywords(rest)}`;
  return `${[type ?? 'any'].flat().join('|')}${keywords(rest)}`;
}

const media = (type) => type.replace('application/json', 'json').replace('multipart/form-data', 'form');

/** Parameters, then the body. */
export function inputs(document, operation) {
  const parameters = (operation.parameters ?? []).map((each) => {
    const style =
      each.style && !(each.style === 'form' && each.explode) ? ` (${each.style}${each.explode ? '' : ', joined'})` : '';
    return `${each.in} ${each.name}${each.required && each.in !== 'path' ? '!' : ''}: ${brief(document, each.schema)}${style}`;
  });
  const { content = {}, required } = operation.requestBody ?? {};
  return [
    ...parameters,
    ...Object.entries(content).map(
      ([type, { schema }]) => `${media(type)}${required ? '!' : ''}: ${brief(document, schema)}`,
    ),
  ];
}

export function responses(document, operation) {
  return Object.entries(operation.responses).map(([status, { content = {}, headers = {} }]) =>
    [
      status,
      ...Object.keys(headers).map((name) => `[${name}]`),
      Object.entries(content)
        .map(([type, { schema }]) => `${media(type)} ${brief(document, schema)}`)
        .join('; '),
    ]
      .join(' ')
      .trim(),
  );
}

export const statuses = (document, operation) => Object.keys(operation.responses).join(' ');

/** `bearer or header X-Key`, `anonymous` being the empty alternative. */
export function security(document, operation) {
  const name = ({ scheme, in: place, name: key }) => scheme ?? `${place} ${key}`;
  return (operation.security ?? [])
    .map(
      (option) =>
        Object.keys(option)
          .map((key) => name(document.components.securitySchemes[key]))
          .join(' and ') || 'anonymous',
    )
    .join(' or ');
}
