// Text files as people save them.
import { isUtf8 } from 'node:buffer';

/** The files that are read start with an ASCII character, so a zero byte tells UTF-16 where there is no mark. */
export function isUtf16(bytes: Buffer): boolean {
  return isBigEndian(bytes) || bytes[0] === 0xff || bytes[1] === 0;
}

const isBigEndian = (bytes: Buffer): boolean => bytes[0] === 0xfe || bytes[0] === 0;

/** Without a byte order mark. What is neither UTF-16 nor UTF-8 is taken for Latin-1. */
export function decodeText(bytes: Buffer): string {
  if (!isUtf16(bytes)) return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').replace(/^\uFEFF+/, '');
  const pairs = bytes.subarray(0, bytes.length - (bytes.length % 2));
  const ordered = isBigEndian(bytes) ? Buffer.from(pairs).swap16() : pairs;
  return ordered.toString('utf16le').replace(/^\uFEFF+/, '');
}
