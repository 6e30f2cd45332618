// The members of an input as the client sent it: its fields, its length, a file's details and a path's parameters.
import { BINARY, INTEGER, type Schema, STRING } from '../../../schema/schema';
import type { Input } from '../../values/input';
import { LIMITS } from '../../values/limits';
import { type InputValue, literal, typed, UNDEFINED, unknown, type Value, viewOf } from '../../values/values';
import type { Run } from '../run';

const INDEX = /^\d+$/;
const FILE_FIELDS: Record<string, Schema> = {
  size: INTEGER,
  originalname: STRING,
  filename: STRING,
  name: STRING,
  path: STRING,
  fieldname: STRING,
  encoding: STRING,
  destination: STRING,
  md5: STRING,
  filepath: STRING,
  originalFilename: STRING,
  newFilename: STRING,
  buffer: BINARY,
  data: BINARY,
};
const PART_MEMBERS = new Set(['value', 'toBuffer', 'file', 'filename', 'mimetype']);

export function sentMember(run: Run, { input, view }: InputValue, name: string): Value {
  if (view === 'keys') return name === 'length' ? viewOf(input, 'length') : typed(STRING);
  if (input.part === 'files' && input.parent && !input.isMediaType) return fileMember(input, name);
  if (view === 'raw') return rawMember(run, input, name);
  if (name !== 'length') return viewOf(input, 'derived');
  return view === 'derived' || input.credential ? partCount(input) : viewOf(input, 'length');
}

function rawMember(run: Run, input: Input, name: string): Value {
  if (name.startsWith('@@') || (name in Object.prototype && name !== '__proto__')) return unknown();
  const attached = input.part === 'body' && input.depth === 1 ? attachedPart(run, input, name) : undefined;
  if (attached) return attached;
  if (name === 'length' && hasLength(run, input)) return viewOf(input, 'length');
  if (input.part === 'path' && !input.parent) return pathParameter(run, input, name);
  const nests = input.part === 'body' || input.part === 'query' || input.part === 'session';
  const hasFields = nests || !input.parent;
  if (!hasFields || input.depth >= LIMITS.fieldDepth) return viewOf(input, 'derived');
  const isElement = INDEX.test(name) && (input.parent || input.part === 'body');
  const member = isElement ? input.element() : input.child(name);
  member.readAt(run.source);
  return member.value;
}

/** Whether `length` is the input's size, and not a field of that name. */
function hasLength(run: Run, input: Input): boolean {
  if (input.parent) return true;
  if (input.part !== 'body') return false;
  return Boolean(input.items || input.hint) || run.exchange.takesRawBody;
}

function fileMember(input: Input, name: string): Value {
  if (name === 'length') return viewOf(input, 'length');
  if (INDEX.test(name)) return viewOf(input, 'derived');
  if (name === 'mimetype') {
    const file = input.depth > 1 ? input.parent! : input;
    return file.child(name).value;
  }
  const schema = Object.hasOwn(FILE_FIELDS, name) ? FILE_FIELDS[name] : undefined;
  return { kind: 'unknown', schema, implies: viewOf(input, 'derived') };
}

/**
 * Where a multipart parser fills the body, a field is a part: `value` is its text, and a file's members make it a file.
 */
function attachedPart(run: Run, input: Input, name: string): Value | undefined {
  const { upload } = run.exchange.parts.files;
  if (!upload?.inBody || !PART_MEMBERS.has(name)) return undefined;
  input.isPart = true;
  if (name === 'value') return input.value;
  input.upload = { maxCount: 1, maxBytes: upload.maxBytes };
  return name === 'toBuffer' ? unknown() : typed(name === 'file' ? BINARY : STRING);
}

/** The number of parts of a split credential, which is wrong if the credential is missing. */
function partCount(input: Input): Value {
  return { kind: 'unknown', schema: INTEGER, implies: input.credential && viewOf(input, 'derived') };
}

/** Another route's handler sees this route's URL through its own parameters. */
function pathParameter(run: Run, root: Input, key: string): Value {
  const text = run.exchange.step?.params?.get(key);
  if (text === undefined) {
    const parameters = run.route.template.filter((piece) => typeof piece !== 'string');
    const parameter = parameters.findLast((piece) => piece.key === key);
    if (!parameter) return UNDEFINED;
    // A wildcard, or a pattern of the app's, may match nothing.
    const mayBeEmpty =
      parameter.slashes === true || (parameter.pattern !== undefined && /[*?]|\{0/.test(parameter.pattern));
    root.child(parameter.name).isMatched = !mayBeEmpty;
    return readParameter(run, root, parameter.name);
  }
  const samples = [...run.route.sample.values];
  const name = samples.find(([, value]) => value === text)?.[0];
  if (name !== undefined) return readParameter(run, root, name);
  return samples.some(([, value]) => text.includes(value)) ? typed(STRING, true) : literal(text);
}

function readParameter(run: Run, root: Input, name: string): Value {
  const parameter = root.child(name);
  parameter.readAt(run.source);
  return parameter.value;
}
