// What the built package offers: the library's exports and the commands.
import path from 'node:path';

import { Config, settings } from '@oclif/core';
import ts from 'typescript';

export const ROOT = path.join(import.meta.dirname, '..');

export async function loadCommands() {
  settings.enableAutoTranspile = false;
  const { commands } = await Config.load(ROOT);
  const own = commands.filter(({ hidden, pluginName }) => !hidden && pluginName === 'coqtainer');
  return own.sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** Each export as `{ name, symbol, declaration }`, with the checker that can tell more about it. */
export function loadExports() {
  const entry = path.join(ROOT, 'dist', 'index.d.ts');
  const program = ts.createProgram([entry], {
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    types: ['node'],
    strict: true,
  });
  const checker = program.getTypeChecker();
  const index = checker.getSymbolAtLocation(program.getSourceFile(entry));
  const exports = checker.getExportsOfModule(index).map((alias) => {
    const symbol = checker.getAliasedSymbol(alias);
    return { name: alias.name, alias, symbol, declaration: symbol.declarations[0] };
  });
  return { checker, exports: exports.sort((a, b) => (a.name < b.name ? -1 : 1)) };
}

/** The public fields and methods of an object type, less those that it inherits from JavaScript. */
export function membersOf(checker, type) {
  const object = checker.getNonNullableType(type);
  const isOurs = (member) =>
    (member.declarations ?? []).every(
      (declaration) =>
        !/node_modules\/(typescript|@types)\//.test(declaration.getSourceFile().fileName) &&
        !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private),
    );
  return object.getProperties().filter((each) => isOurs(each) && !each.name.startsWith('__@'));
}

/** One line for each thing that a program may rely on. A later release must have them all. */
export async function publicApi() {
  return [...new Set([...libraryLines(), ...(await loadCommands()).flatMap(commandLines)])];
}

function libraryLines() {
  const { checker, exports } = loadExports();
  const linesOf = (owner, type) => [
    ...membersOf(checker, type).map(({ name }) => `${owner}.${name}`),
    ...(type.isUnion() ? type.types : [])
      .filter((each) => each.isStringLiteral())
      .map(({ value }) => `${owner} "${value}"`),
  ];
  return exports.flatMap(({ name, symbol }) => {
    if (!(symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Variable)))
      return [`type ${name}`, ...linesOf(name, checker.getDeclaredTypeOfSymbol(symbol))];
    const parameters = checker.getTypeOfSymbol(symbol).getCallSignatures()[0]?.parameters ?? [];
    return [
      `value ${name}`,
      ...parameters.flatMap((each, i) => linesOf(`${name}(${i})`, checker.getTypeOfSymbol(each))),
    ];
  });
}

function commandLines({ id, args, flags }) {
  const command = `coqtainer ${id.replaceAll(':', ' ')}`;
  const ofArguments = Object.values(args).flatMap(({ required, options = [] }, i) =>
    ['', required ? '' : 'is optional', ...options].map((fact) => `argument ${i + 1} ${fact}`),
  );
  const ofFlags = Object.values(flags).flatMap((flag) =>
    [
      flag.type === 'boolean' ? 'is a switch' : 'takes a value',
      !flag.required && 'is optional',
      flag.char && `is -${flag.char}`,
      flag.multiple && 'repeats',
      flag.allowNo && 'takes --no-',
      ...(flag.options ?? []).map((choice) => `takes ${choice}`),
    ].flatMap((fact) => (fact ? `--${flag.name} ${fact}` : [])),
  );
  return ['', ...ofArguments, ...ofFlags].map((fact) => `${command} ${fact}`.trim());
}
