// Writing properties of any value.
import { typesOf } from '../../../schema/schema';
import { Cell } from '../../values/state';
import { anyOf, sizeOf } from '../../values/unions';
import {
  ABSENT,
  isNullish,
  type Literal,
  same,
  UNDEFINED,
  unknown,
  type Unknown,
  type Value,
} from '../../values/values';
import { writtenToField, writtenToRequest } from '../inputs/write-back';
import { unknownMember, keyIn } from './members';
import type { Run } from '../run';
import { pushItem } from './sequences';
import { noteHeld } from '../unread/caller';

const MAX_TOLD_APART = 16;

export function setMember(run: Run, object: Value, name: string, value: Value): void {
  const targets = run.leaves(object);
  const isAmbiguous = targets.filter((target) => !isNullish(target)).length > 1;
  for (const target of targets) {
    const written = valueLeftIn(run, target, name, value);
    const cell = written && cellFor(run, target, name);
    if (!cell) continue;

    cell.written = true;
    noteHeld(run, target, written);
    run.state.write(cell, isAmbiguous ? afterAmbiguousWrite(run, object, target, cell, written) : written);
  }
}

/** Where the object is one of a few that the code made, the same choice tells whether this one was changed. */
function afterAmbiguousWrite(run: Run, object: Value, target: Value, cell: Cell, written: Value): Value {
  const before = run.read(cell);
  if (same(before, written)) return written;
  const isWorthTelling =
    target.kind === 'object' && sizeOf(object) * sizeOf(before) + sizeOf(written) <= MAX_TOLD_APART;
  if (!isWorthTelling) return anyOf([before, written]);
  return run.map(object, (leaf) => (leaf === target ? written : before));
}

/** Undefined where the assignment changes nothing that matters. */
function valueLeftIn(run: Run, target: Value, name: string, value: Value): Value | undefined {
  const { exchange } = run;
  if (target.kind === 'input') return writtenToField(run, target.input, name, value);
  if (target !== exchange.request) return value;
  const isHomeMadeParser = name === 'body' && exchange.parts.body.sources.length === 0 && isParsed(run, value);
  if (isHomeMadeParser) exchange.parsesJson();
  // From here on the request is for other routes than those of its chain.
  if (name === 'url' && exchange.step?.route === 'own') run.unread.note(exchange.position, 'answer');
  return isHomeMadeParser ? undefined : writtenToRequest(run, name, value);
}

function isParsed(run: Run, value: Value): boolean {
  return run.leaves(value).some((leaf) => leaf.kind === 'unknown' && leaf.parsed);
}

/** A string or a number takes no property. */
function isScalar({ schema }: Unknown): boolean {
  const types = schema ? typesOf(schema) : [];
  return schema?.format !== 'binary' && types.length > 0 && !types.includes('object') && !types.includes('array');
}

function cellFor(run: Run, target: Value, name: string): Cell | undefined {
  if (target.kind === 'closure') return cellFor(run, target.statics, name);
  if (target.kind === 'unknown') {
    if (isScalar(target)) return undefined;
    if (!target.props?.has(name)) unknownMember(run, target, name);
    return target.props?.get(name);
  }
  if (target.kind === 'input') return target.input.override(name);
  if (target.kind !== 'object') return undefined;
  if (target.role === 'reply' && !run.exchange.mayReplace(name)) return undefined;
  if (target.role === 'reply' && name === 'statusCode') return run.exchange.status;
  if (!target.props.has(name)) target.props.set(name, new Cell(ABSENT, target.epoch));
  return target.props.get(name);
}

/** `object[key] = value` */
export function setIndexed(run: Run, object: Value, key: Value, value: Value): void {
  const keys = run.leaves(key);
  for (const target of run.leaves(object)) {
    if (target.kind === 'object' && target.items) return pushItem(run, target, value, true);
    const isRecord = target.kind === 'object' && !target.role;
    // A key that came from data must not become a property's name in the document.
    if (keys.every((leaf) => leaf.kind === 'literal' && (!isRecord || isFieldName(run, leaf)))) continue;
    if (isRecord) {
      target.spreads ??= [];
      // `fields[name] = value`, for each field that a streaming parser reports, copies the form.
      const copied = key.kind === 'input' ? key.input.naming?.part.value : undefined;
      target.spreads.push({ value: copied ?? unknown('its keys are computed'), over: new Map() });
    }
    return;
  }
  run.each(key, (leaf) => {
    setMember(run, object, keyIn(leaf)!, value);
    return UNDEFINED;
  });
}

/** A key taken from a table or a map names a field only if the request has such a field too. */
export function isFieldName(run: Run, key: Literal): boolean {
  if (!run.project.isWritten(key)) return false;
  if (!key.secret) return true;
  const parts = Object.values(run.exchange.parts);
  return parts.some((part) => part.children.has(String(key.value)) || key.value === part.part);
}
