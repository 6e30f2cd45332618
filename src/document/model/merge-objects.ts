// What people wrote in OpenAPI's own form, merged over what was found, field by field.
import { overlay, type Resolve } from '../../schema/combine';
import { isRecord, own, put, type Schema } from '../../schema/schema';
import type { Fields, Operation, Parameter } from './openapi';

/** Objects merge and everything else replaces. A reference replaces too, since nothing may stand beside it. */
export function mergeFields<T extends Fields>(under: T, over: Fields, resolve: Resolve, key = ''): T {
  if (typeof over.$ref === 'string' && key !== 'schema') return over as T;
  const merged: Fields = typeof under.$ref === 'string' ? {} : { ...under };
  for (const [name, value] of Object.entries(over)) {
    const before = own(merged, name);
    if (value === undefined) continue;
    if (!isRecord(value) || !isRecord(before)) put<unknown>(merged, name, value);
    else if (name === 'schema') put<unknown>(merged, name, mergeSchema(before, value, resolve));
    else put<unknown>(merged, name, mergeFields(before, value, resolve, name));
  }
  return merged as T;
}

function mergeSchema(under: Schema, over: Schema, resolve: Resolve): Schema {
  return over.$ref ? over : overlay(under, over, resolve);
}

export function mergeOperation(operation: Operation, { parameters, ...fields }: Fields, resolve: Resolve): Operation {
  const merged = mergeFields(operation, fields, resolve);
  if (!Array.isArray(parameters)) return merged;
  const list = [...(operation.parameters ?? [])];
  for (const parameter of parameters as Parameter[]) {
    const index = list.findIndex((each) => parameterKey(each) === parameterKey(parameter));
    const result = mergeFields(list[index] ?? {}, parameter, resolve);
    // A parameter has a schema or a content, never both and never neither.
    if (result.content) for (const key of ['schema', 'style', 'explode']) delete result[key];
    else if (!result.$ref) result.schema ??= { type: 'string' };
    if (result.in === 'path') result.required = true;
    list[index < 0 ? list.length : index] = result;
  }
  return { ...merged, parameters: list };
}

export function parameterKey({ $ref, name = '', in: location }: Parameter): string {
  return $ref ?? `${location} ${location === 'header' ? name.toLowerCase() : name}`;
}
