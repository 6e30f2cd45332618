// The file fields of a route, from what its upload parser declares and what its code reads.
import type { FileFact, Upload } from '../../contracts/facts';
import { flatFields } from '../../schema/combine';
import { typesAccepted } from '../../schema/media-types';
import type { Run } from '../language/run';
import type { Input } from '../values/input';
import type { Endings } from './endings';

export function filesOf(run: Run, endings: Endings): FileFact[] {
  const root = run.exchange.parts.files;
  const isRequired = (input: Input): boolean =>
    endings.requires(input) || endings.alwaysHas(input) || isDemandedByValidator(run, input, endings);
  const inputs = fileInputs(run).filter((input) => isUsed(run, input) || isRequired(input));
  if (inputs.length === 0) return unnamedFiles(run, endings);
  const named = inputs.filter(({ upload }) => !upload?.anyName);
  const shown = named.length > 0 ? named : inputs;
  const needsOne = shown.length === 1 && (endings.requires(root) || inputs.some(isRequired));
  return shown.map((input) => {
    const { maxCount, maxBytes, types, anyName } = input.upload ?? inheritedUpload(input, root);
    const judged = shown.length === 1 ? inputs : [input];
    const checked = judged.map((each) => typesChecked(each, endings)).find((found) => found);
    return {
      name: input.name,
      required: needsOne || isRequired(input),
      maxCount,
      maxBytes,
      types: checked ?? types,
      anyName,
      source: input.sources[0] ?? {},
    };
  });
}

function fileInputs({ exchange }: Run): Input[] {
  const { files: root, body } = exchange.parts;
  const files = [...root.children.values()];
  // A parser that takes any field learns the names from the code that reads them.
  if (root.upload && !root.upload.inBody) return files.filter((input) => input.upload || input.sources.length > 0);
  return [...files, ...body.children.values()].filter(({ upload }) => upload);
}

/** A parser that runs for many routes offers its fields to all of them. */
function isUsed({ exchange: { uploads, parsers }, unread }: Run, input: Input): boolean {
  if (input.part === 'body' || !input.upload || uploads.isOwn(input) || uploads.areRead) return true;
  return parsers.some(({ isExclusive }) => isExclusive) || unread.could('read the body');
}

/** The code takes whatever files come, and names none. */
function unnamedFiles({ exchange }: Run, endings: Endings): FileFact[] {
  const root = exchange.parts.files;
  const { upload } = root;
  if (!upload || upload.inBody || !(upload.anyName || exchange.uploads.areRead)) return [];
  const required = endings.requires(root);
  return [
    { name: 'file', required, maxCount: 1, maxBytes: upload.maxBytes, anyName: true, source: root.sources[0] ?? {} },
  ];
}

function isDemandedByValidator({ exchange, analysis }: Run, file: Input, endings: Endings): boolean {
  const { resolve } = analysis.libraries;
  const enforced = exchange.parts.files.validations.filter((validation) => endings.enforces(validation));
  return enforced
    .flatMap(({ schema }) => flatFields(schema, resolve))
    .filter(([name]) => name === file.name)
    .some(([, schema, required]) => (file.upload?.alwaysListed ? Number(resolve(schema).minItems) > 0 : required));
}

function inheritedUpload(input: Input, root: Input): Upload {
  const isList = input.items || input.hint?.type === 'array';
  return { ...root.upload, maxCount: isList ? undefined : 1, anyName: undefined };
}

/** The types that a handler's own check of `mimetype` lets through. */
function typesChecked(file: Input, endings: Endings): string[] | undefined {
  const mimetype = file.children.get('mimetype');
  const { values, patterns } = mimetype ? endings.rulesOf(mimetype) : {};
  return typesAccepted({ values: values?.map(({ value }) => String(value)), patterns });
}
