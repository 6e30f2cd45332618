// The common media types by file extension, for code that names one by its extension or matches it with a pattern.
import { boundedMatch } from '../regexp/bounded-match';

/** Stands where the media type is not known. */
export const ANY_TYPE = '*/*';

const BY_EXTENSION: Record<string, string> = {
  jpg: 'image/jpeg',
  jpeg: 'image/jpeg',
  png: 'image/png',
  gif: 'image/gif',
  webp: 'image/webp',
  svg: 'image/svg+xml',
  avif: 'image/avif',
  bmp: 'image/bmp',
  tiff: 'image/tiff',
  heic: 'image/heic',
  ico: 'image/vnd.microsoft.icon',
  mp4: 'video/mp4',
  webm: 'video/webm',
  mov: 'video/quicktime',
  avi: 'video/x-msvideo',
  mkv: 'video/x-matroska',
  mp3: 'audio/mpeg',
  wav: 'audio/wav',
  ogg: 'audio/ogg',
  txt: 'text/plain',
  text: 'text/plain',
  csv: 'text/csv',
  html: 'text/html',
  css: 'text/css',
  js: 'text/javascript',
  md: 'text/markdown',
  ics: 'text/calendar',
  yaml: 'text/yaml',
  yml: 'text/yaml',
  json: 'application/json',
  xml: 'application/xml',
  pdf: 'application/pdf',
  zip: 'application/zip',
  gz: 'application/gzip',
  tar: 'application/x-tar',
  bin: 'application/octet-stream',
  doc: 'application/msword',
  xls: 'application/vnd.ms-excel',
  ppt: 'application/vnd.ms-powerpoint',
  docx: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  pptx: 'application/vnd.openxmlformats-officedocument.presentationml.presentation',
  urlencoded: 'application/x-www-form-urlencoded',
};

const FAMILIES = ['image', 'video', 'audio', 'text', 'font'];
const MEDIA_TYPE = /^(?:application|audio|font|image|model|text|video)\/[\w.+*-]+$/;
const FAMILY_NAME = /^(?:image|video|audio|text)$/;
/** The source of a pattern that matches one media type and nothing else. */
const EXACT_TYPE_SOURCE = /^\^([\w-]+\\\/[\w\\.+-]+)\$$/;

/** For `png`, `.png` or `photo.png`. */
export function mediaTypeOf(name: string): string | undefined {
  const extension = name.split('.').at(-1)!.toLowerCase();
  return Object.hasOwn(BY_EXTENSION, extension) ? BY_EXTENSION[extension] : undefined;
}

interface Learned {
  values?: string[];
  patterns?: readonly RegExp[];
}

const unique = (types: string[]): string[] | undefined => (types.length > 0 ? [...new Set(types)] : undefined);

/** The types that a test of a file's media type lets through. */
export function typesAccepted({ values, patterns }: Learned): string[] | undefined {
  if (values) return unique(values.flatMap((value) => typeMeantBy(value) ?? []));
  const passes = (type: string): boolean => patterns?.some((pattern) => boundedMatch(pattern, type)) ?? false;
  const families = FAMILIES.filter((family) => passes(`${family}/q-q`));
  const spelled = patterns?.flatMap((pattern) => typeSpelledBy(pattern) ?? []) ?? [];
  const common = Object.values(BY_EXTENSION).filter(passes);
  const others = [...spelled, ...common].filter((type) => !families.includes(type.split('/')[0]!));
  if (families.length === FAMILIES.length) return undefined;
  return unique([...families.map((family) => `${family}/*`), ...others]);
}

function typeMeantBy(value: string): string | undefined {
  if (MEDIA_TYPE.test(value)) return value;
  return FAMILY_NAME.test(value) ? `${value}/*` : mediaTypeOf(value);
}

function typeSpelledBy({ source }: RegExp): string | undefined {
  return EXACT_TYPE_SOURCE.exec(source)?.[1]?.replaceAll('\\', '');
}

/** The types whose usual extension a test of a file's name lets through. */
export function typesNamed({ values, patterns }: Learned): string[] | undefined {
  if (values) return values.every(mediaTypeOf) ? unique(values.map((value) => mediaTypeOf(value)!)) : undefined;
  const passes = (extension: string): boolean => {
    const names = [`f.${extension}`, `.${extension}`, extension];
    return patterns?.some((pattern) => names.some((name) => boundedMatch(pattern, name))) ?? false;
  };
  if (passes('q9q')) return undefined;
  const extensions = Object.keys(BY_EXTENSION).filter(passes);
  return unique(extensions.map((extension) => BY_EXTENSION[extension]!));
}
