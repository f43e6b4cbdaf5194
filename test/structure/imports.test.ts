import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { test } from 'node:test';
import { ROOT, scratchFolder } from '../support/data.ts';

// An `import` would have Node search the whole compiler for its exports first.
const { preProcessFile } = createRequire(import.meta.url)('typescript');

/** The files that each file imports, by any means and for its types too. */
function importGraph(root, folders) {
  const files = folders
    .flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true }).map((name) => join(root, folder, name)),
    )
    .filter((path) => path.endsWith('.ts'));
  const importsOf = (path) =>
    preProcessFile(readFileSync(path, 'utf8')).importedFiles.flatMap(({ fileName }) => {
      if (!/^[.#]/.test(fileName)) return [];
      const named = fileName.startsWith('#') ? join(root, fileName.slice(1)) : join(dirname(path), fileName);
      const target = named.replace(/\.js$/, '.ts');
      assert.ok(existsSync(target), `${path} imports ${fileName}, which is not there`);
      return [relative(root, target)];
    });
  return new Map(files.sort().map((path) => [relative(root, path), importsOf(path)]));
}

/** A circle for each import that leads back into the trail of a depth-first search. */
function circlesIn(graph) {
  const circles = new Set();
  const finished = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) circles.add([...trail.slice(trail.indexOf(file)), file].join(' -> '));
    else if (!finished.has(file)) {
      for (const imported of graph.get(file) ?? []) visit(imported, [...trail, file]);
      finished.add(file);
    }
  }
  for (const file of graph.keys()) visit(file, []);
  return [...circles];
}

test('no files in src and pipelines import each other in a circle', () => {
  const graph = importGraph(ROOT, ['src', 'pipelines']);
  assert.ok(graph.get(join('src', 'index.ts')).length > 0);
  assert.deepEqual(circlesIn(graph), []);
});

test('a circle is found through type imports, re-exports and dynamic imports, and a shared import is none', () => {
  const folder = scratchFolder();
  const sources = {
    a: "import type { B } from './b.js'; import './shared.js';",
    b: "export type { C as B } from './c.js'; import './shared.js';",
    c: "export type C = import('./d.js').D;",
    d: "await import('./a.js');",
    shared: "// import './a.js';",
  };
  for (const [name, text] of Object.entries(sources)) writeFileSync(join(folder, `${name}.ts`), text);
  assert.deepEqual(circlesIn(importGraph(folder, ['.'])), ['a.ts -> b.ts -> c.ts -> d.ts -> a.ts']);
});
