// Programs are written against these types, so a change to them must be meant.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import ts from 'typescript';
import { ROOT } from '../support/scripts.mjs';

const SNAPSHOT = new URL('api.snapshot.txt', import.meta.url);
const ENTRIES = {
  routelens: 'dist/adapters/express/index.d.ts',
  'routelens/fastify': 'dist/adapters/fastify/index.d.ts',
};

/** What each entry point exports, and every declaration of the package that those lead to. */
function publicTypes() {
  const program = ts.createProgram(
    Object.values(ENTRIES).map((file) => join(ROOT, file)),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const reached = new Set();
  const reach = (symbol) => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) {
      const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      if (statement.parent && ts.isSourceFile(statement.parent) && !statement.parent.fileName.includes('node_modules'))
        reached.add(statement);
    }
  };
  const visit = (node) =>
    void (ts.isIdentifier(node) ? reach(checker.getSymbolAtLocation(node)) : ts.forEachChild(node, visit));
  const lists = Object.entries(ENTRIES).map(([name, file]) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, file))));
    exported.forEach(reach);
    return `${name} exports ${exported
      .map((symbol) => symbol.name)
      .sort()
      .join(', ')}`;
  });
  for (const statement of reached) visit(statement);
  return `${[...lists, ...[...reached].map((statement) => printer.printNode(ts.EmitHint.Unspecified, statement, statement.parent)).sort()].join('\n\n')}\n`;
}

test('the public types are those of the snapshot', () => {
  if (process.env.UPDATE_SNAPSHOT) writeFileSync(SNAPSHOT, publicTypes());
  assert.equal(publicTypes(), readFileSync(SNAPSHOT, 'utf8').replaceAll('\r\n', '\n'));
});

test('require and import give the same four functions', async () => {
  for (const name of Object.keys(ENTRIES)) {
    const imported = await import(name);
    assert.deepEqual(Object.keys(imported), ['constrain', 'createDocument', 'doc', 'openapi']);
    assert.deepEqual({ ...createRequire(import.meta.url)(name) }, { ...imported });
  }
});
