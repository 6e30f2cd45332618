import assert from 'node:assert/strict';
import { test } from 'node:test';
import { internal } from '../support/internals.mjs';

const { boundedMatch } = internal('src/regexp/bounded-match');

const LONG = `${'a'.repeat(40)}!`;

test('a pattern that may backtrack without end is not run', () => {
  for (const regExp of [
    /^(a+)+$/,
    /^(?:a|a)*$/,
    /^(?:a|aa)+$/,
    /^(\w+\s?)*$/,
    /^(?=(a+)+$)/,
    /^(a{1,30}){1,30}$/,
    /^(A+)+$/i,
    /a*a*a*a*a*a*a*a*b/,
  ]) {
    assert.equal(boundedMatch(regExp, LONG), undefined, String(regExp));
  }
});

test('one that only looks like it is', () => {
  const slug = 'a-long-slug-of-a-great-many-words-that-goes-on-and-on';
  assert.equal(boundedMatch(/^[a-z]+(?:-[a-z]+)*$/, slug)[0], slug);
  assert.equal(boundedMatch(/^\/(?:(?!\/).)+?\/x$/, `/${slug}/y`), null);
  assert.equal(boundedMatch(/^(a+)+$/, 'aaaa')[0], 'aaaa');
  assert.equal(boundedMatch(/^(b+)+$/, LONG), null);
});
