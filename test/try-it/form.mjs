// Does in Swagger UI what a person does: signs in, and fills in an operation's form.
import assert from 'node:assert/strict';
import { CONTENT, FILE } from './file.mjs';

/** Swagger UI takes typed text in after a pause. */
const TYPING_PAUSE = 450;

/** Types each secret into the scheme of its kind. A cookie cannot be typed. */
export async function authorize(page, schemes, secrets) {
  await page.locator('.auth-wrapper .authorize').click();
  for (const [name, { type, scheme, in: place }] of Object.entries(schemes)) {
    const secret = secrets[type === 'http' ? scheme : type];
    if (secret === undefined || place === 'cookie') continue;
    const form = page.locator('.auth-container', { has: page.locator(`code:text-is("${name}")`) });
    for (const [index, text] of [secret].flat().entries()) await form.locator('input').nth(index).fill(text);
    await form.locator('button.authorize').click();
  }
  await page.locator('.close-modal').click();
}

/** Fails if the form lacks a field for one of the values, or requires one that has none. */
export async function fillIn(block, values, json) {
  await block.locator('.execute').waitFor();
  const shown = [];
  for (const row of await block.locator('tr[data-param-name], tr[data-property-name]').all()) {
    const name = (await row.getAttribute('data-param-name')) ?? (await row.getAttribute('data-property-name'));
    const given = Object.keys(values).find((key) => key.toLowerCase() === name.toLowerCase());
    if (given === undefined) await leaveOut(row, name);
    else await fillRow(row, values[given]);
    shown.push(given);
  }
  assert.deepEqual(
    Object.keys(values).filter((name) => !shown.includes(name)),
    [],
    'the form has no field for these',
  );
  if (json !== undefined) await block.locator('textarea.body-param__text').fill(JSON.stringify(json));
  await block.page().waitForTimeout(TYPING_PAUSE);
}

/** A person clears the sample of a field that they do not mean to send. */
async function leaveOut(row, name) {
  assert.equal(await row.locator('.parameter__name.required').count(), 0, `the form requires ${name}`);
  await setItemCount(row, 0);
  for (const input of await row.locator('input[type=text], textarea').all()) await type(input, '');
  for (const toggle of await row.locator('.parameter__empty_value_toggle input:enabled').all()) await toggle.uncheck();
}

async function fillRow(row, value) {
  const isList = Array.isArray(value) && (await row.locator('.json-schema-form-item-add').count()) > 0;
  if (isList) await setItemCount(row, value.length);
  const controls = row.locator('input:not([type=checkbox]), textarea, select');
  for (const [index, item] of (isList ? value : [value]).entries()) await fillControl(controls.nth(index), item);
}

async function setItemCount(row, count) {
  const removers = row.locator('.json-schema-form-item-remove');
  while ((await removers.count()) > count) await removers.last().click();
  while ((await removers.count()) < count) await row.locator('.json-schema-form-item-add').click();
}

async function fillControl(control, value) {
  if (value === FILE) return control.setInputFiles({ ...FILE, buffer: CONTENT });
  const isChoice = await control.evaluate(({ tagName }) => tagName === 'SELECT');
  if (isChoice) return control.selectOption([value].flat().map(String));
  return type(control, typeof value === 'object' ? JSON.stringify(value) : String(value));
}

async function type(input, text) {
  await input.fill(text);
  await input.page().waitForTimeout(TYPING_PAUSE);
}
