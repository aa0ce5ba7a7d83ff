import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';

/** What each entry point of the package exports: values when it is loaded, and types in its declarations. */
export async function* libraryFacts(folder) {
  const { name, exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  for (const [entry, path] of Object.entries(exports).filter(([, path]) => path.endsWith('.js'))) {
    const library = name + entry.slice(1);
    for (const [key, value] of Object.entries(await import(pathToFileURL(join(folder, path)))))
      yield [`${library} ${key}`, typeof value];
    for (const key of typesIn(join(folder, path.replace(/\.js$/, '.d.ts'))))
      yield [`${library} ${key}`, 'type'];
  }
}

function typesIn(file) {
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const original = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .filter((symbol) => original(symbol).flags & ts.SymbolFlags.Type)
    .map(({ name }) => name);
}
