// A document as text. A large one is written path by path, with pauses, so that the server keeps answering.
import type { OpenApiDocument } from '../options/options';
import { Pacer } from '../pacer';

export async function toJson(document: OpenApiDocument): Promise<Buffer> {
  const pacer = new Pacer();
  const chunks: Buffer[] = [];
  let pending = '';
  const members = async (object: object, depth: number): Promise<void> => {
    let separator = '{';
    for (const key of Object.keys(object)) {
      const value: unknown = object[key as keyof typeof object];
      const isPaths = depth === 0 && key === 'paths';
      const isLarge = isPaths && typeof value === 'object' && value !== null;
      const text = isLarge ? '' : JSON.stringify(value);
      if (text === undefined) continue;
      pending += `${separator}${JSON.stringify(key)}:${text}`;
      if (isLarge) await members(value, 1);
      separator = ',';
      if (!pacer.isDue) continue;
      chunks.push(Buffer.from(pending));
      pending = '';
      await pacer.pause();
    }
    pending += separator === '{' ? '{}' : '}';
  };
  await members(document, 0);
  return Buffer.concat([...chunks, Buffer.from(pending)]);
}

export async function toYaml(document: OpenApiDocument): Promise<string> {
  const { stringify } = await import('yaml');
  const pacer = new Pacer();
  // Quoted as YAML 1.1 needs too, so that older parsers do not take `no` for false or a version for a date.
  const yaml = (value: object): string =>
    stringify(value, { aliasDuplicateObjects: false, compat: 'yaml-1.1', lineWidth: 0 });
  let text = '';
  const members: [string, unknown][] = Object.entries(document);
  for (const [key, value] of members.filter(([, held]) => held !== undefined)) {
    const paths = key === 'paths' ? Object.entries(document.paths ?? {}) : [];
    text += paths.length > 0 ? 'paths:\n' : yaml({ [key]: value });
    for (const [path, item] of paths) {
      text += yaml({ paths: { [path]: item } }).slice('paths:\n'.length);
      if (pacer.isDue) await pacer.pause();
    }
  }
  return text;
}
