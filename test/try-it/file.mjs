// The file that the page uploads, and how a server shows that it got all of it.
import { createHash } from 'node:crypto';

/** Stands for the file in a row's values. */
export const FILE = { name: 'photo.png', mimeType: 'image/png' };

export const CONTENT = Buffer.from(Uint8Array.from({ length: 1_000_003 }, (_, index) => (index * index) % 251));

export const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
