// Schemas that ask for a Buffer, a File or a Blob by a test of its class, in Zod 3 and 4 and in Valibot.
import { isFunction, nameOf, read, sourceOf } from '../../closure/reflect';
import type { Inspection, Recognizer } from '../../contracts/recognizer';
import { BINARY } from '../../schema/schema';

const CLASSES = new Set(['Buffer', 'File', 'Blob', 'Uint8Array']);
/** A whole function that is one `instanceof`, or one call of `Buffer.isBuffer`. */
const CLASS_TEST = /^\(?[\w$]+\)?\s*=>\s*(?:[\w$]+ instanceof ([\w$]+)|(Buffer)\.isBuffer\([\w$]+\))$/;

export const fileSchemas: Recognizer = {
  name: 'file schemas',
  schema(value, context) {
    if (context.side !== 'input') return undefined;
    const isFile = isValibotFile(value) || checksOfZod(value, context).some((check) => testsClass(check, context));
    return isFile ? { schema: BINARY } : undefined;
  },
};

const isFileClass = (value: unknown): boolean => isFunction(value) && CLASSES.has(nameOf(value));

function isValibotFile(value: object): boolean {
  if (read(value, 'kind') !== 'schema') return false;
  const type = read(value, 'type');
  return type === 'blob' || (type === 'instance' && isFileClass(read(value, 'class')));
}

/** Zod 3 makes a custom schema by refining `any` with a function that holds the check. */
function checksOfZod(value: object, { captured }: Inspection): unknown[] {
  if (read(value, '_zod', 'def', 'type') === 'custom') return [read(value, '_zod', 'def', 'fn')];
  const refinesAny = read(value, '_def', 'schema', '_def', 'typeName') === 'ZodAny';
  return refinesAny ? captured(read(value, '_def', 'effect', 'refinement')) : [];
}

function testsClass(check: unknown, { variable }: Inspection): boolean {
  if (!isFunction(check)) return false;
  if (check === read(Buffer, 'isBuffer')) return true;
  const [, tested, buffer] = CLASS_TEST.exec(sourceOf(check)) ?? [];
  const name = tested ?? buffer;
  return name !== undefined && (CLASSES.has(name) || isFileClass(variable(check, name)));
}
