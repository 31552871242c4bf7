// docs/library.md, from the library's type declarations and the declared options.
import { readdirSync } from 'node:fs';
import path from 'node:path';

import ts from 'typescript';

import { describeOption, flagName } from '../../dist/options/option.js';
import { entriesOf } from '../../dist/options/parse.js';
import { loadExports, membersOf, ROOT } from '../public-api.js';
import { code, table } from './markdown.js';

/** By the folder of `src` that an export is declared in. */
const TOPICS = {
  Extracting: /^(extract|trace)\//,
  'Reading a dataset': /^(dataset|publish|view)\//,
  'Sessions and judging': /^(session|judge)\//,
  Benchmarks: /^(benchmark|project)\//,
  'History and repairs': /^(history|repair)\//,
  Queues: /^queue\//,
  Terms: /^(term|coq)\/|^model\/term|^text\/json/,
  'Images and engines': /^(image|runtime|options)\/|^doctor/,
  'Shared types': /./,
};

const OPTION_HEADINGS = ['Option', 'Type', 'Flag', 'Meaning'];
const TYPES = {
  text: 'string',
  list: 'string[]',
  switch: 'boolean',
  count: 'number',
  seconds: 'seconds',
  size: 'bytes',
  shard: 'Shard',
};
/** An option that so many types have is explained once. */
const SHARED_FROM = 4;
/** These mean different things to different functions. */
const VARYING = ['commit', 'coq'];
const LONGEST_TYPE = 60;
const TASK_FIELDS = ['signal', 'onProgress'];

export async function libraryReference() {
  const { checker, exports } = loadExports();
  const declarations = await loadOptionDeclarations();
  const entries = exports.map((each) => ({
    ...each,
    options: optionRowsOf(checker, each.symbol, declarations),
  }));

  const all = entries.flatMap(({ options }) => [...options.values()].map(String));
  const isShared = (name, row) =>
    !VARYING.includes(name) && all.filter((each) => each === String(row)).length >= SHARED_FROM;
  const shared = entries.flatMap(({ options }) => [...options].filter((each) => isShared(...each)));

  const topicOf = ({ declaration }) => {
    const file = path.relative(path.join(ROOT, 'dist'), declaration.getSourceFile().fileName);
    return Object.keys(TOPICS).find((topic) => TOPICS[topic].test(file));
  };
  const valuesFirst = entries.toSorted((a, b) => Number(isValue(b)) - Number(isValue(a)));
  return [
    '# Library',
    "Everything that `import { ... } from 'coqtainer'` offers. `make docs` generates this page from the source.",
    'A function takes its options as one object, and ignores fields that it does not know. Times are in seconds and sizes in bytes. `signal` stops a long call, and `onProgress` follows it. A failure that you can act on is thrown as a `CoqtainerError`, with a `code` and a `hint`.',
    Object.keys(TOPICS)
      .map((topic) => `[${topic}](#${topic.toLowerCase().replaceAll(' ', '-')})`)
      .join(' · '),
    ...Object.keys(TOPICS).flatMap((topic) => [
      `## ${topic}`,
      ...valuesFirst
        .filter((each) => topicOf(each) === topic)
        .flatMap((each) => section(checker, each, isShared)),
    ]),
    '## Shared options',
    table(OPTION_HEADINGS, [...new Map(shared).values()].sort()),
  ].join('\n\n');
}

function isValue({ symbol }) {
  return Boolean(symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Variable));
}

function section(checker, entry, isShared) {
  const { name, symbol, declaration, options } = entry;
  const head = [`### ${name}`, docOf(checker, symbol)].filter(Boolean);
  if (symbol.flags & ts.SymbolFlags.Function) {
    const [signature] = checker.getTypeOfSymbol(symbol).getCallSignatures();
    return [...head, code(name + signatureText(checker, signature))];
  }
  if (isValue(entry)) return head;
  if (ts.isTypeAliasDeclaration(declaration) && options.size === 0)
    return [...head, code(typeText(checker, declaration))];

  const statics = ts.isClassDeclaration(declaration)
    ? membersOf(checker, checker.getTypeOfSymbol(symbol))
    : [];
  const members = [...statics, ...membersOf(checker, checker.getDeclaredTypeOfSymbol(symbol))];
  const isOptions = name.endsWith('Options');
  const common = members
    .map((each) => each.name)
    .filter(
      (each) => isShared(each, options.get(each)) || (isOptions && TASK_FIELDS.includes(each)),
    );
  const rows = members
    .filter((each) => each.name !== 'prototype' && !common.includes(each.name))
    .map(
      (each) =>
        options.get(each.name) ??
        memberRow(checker, each, statics.includes(each)).toSpliced(
          2,
          0,
          ...(options.size > 0 ? [''] : []),
        ),
    );
  return [
    ...head,
    rows.length > 0
      ? table(options.size > 0 ? OPTION_HEADINGS : ['Member', 'Type', 'Meaning'], rows)
      : [],
    common.length > 0 ? `[Shared options](#shared-options): ${common.map(code).join(', ')}.` : [],
  ].flat();
}

function memberRow(checker, member, isStatic) {
  const isOptional = member.flags & ts.SymbolFlags.Optional;
  const type = checker.getTypeOfSymbol(member);
  const [signature] = member.flags & ts.SymbolFlags.Method ? type.getCallSignatures() : [];
  const text = signature ? signatureText(checker, signature) : shortTypeText(checker, type);
  return [
    code(`${isStatic ? 'static ' : ''}${member.name}${isOptional ? '?' : ''}`),
    code(text),
    docOf(checker, member),
  ];
}

/** A long object type would stretch its whole table, so it is shown by its fields' names. */
function shortTypeText(checker, type) {
  const text = checker.typeToString(type).replace(/ \| undefined$/, '');
  if (text.length <= LONGEST_TYPE || !text.startsWith('{')) return text;
  const isList = checker.isArrayType(type);
  const fields = membersOf(checker, isList ? checker.getTypeArguments(type)[0] : type);
  return `{ ${fields.map(({ name }) => name).join(', ')} }${isList ? '[]' : ''}${text.endsWith('| null') ? ' | null' : ''}`;
}

function signatureText(checker, { declaration, parameters }) {
  const written = parameters.map(
    ({ valueDeclaration: { name, questionToken, type } }) =>
      `${ts.isIdentifier(name) ? name.text : 'options'}${questionToken ? '?' : ''}: ${type.getText()}`,
  );
  return oneLine(`(${written.join(', ')}): ${declaration.type.getText()}`);
}

/** As it is written, unless that would only name a schema or a list. */
function typeText(checker, declaration) {
  const written = declaration.type.getText();
  if (!written.includes('typeof') && !written.endsWith("['name']"))
    return oneLine(written.replace(/\/\*\*.*?\*\//gs, ''));
  const flags = ts.TypeFormatFlags.InTypeAlias | ts.TypeFormatFlags.NoTruncation;
  return checker
    .typeToString(checker.getTypeAtLocation(declaration), undefined, flags)
    .replaceAll(' | undefined', '');
}

function docOf(checker, symbol) {
  const deprecations = symbol.getJsDocTags().filter(({ name }) => name === 'deprecated');
  const parts = deprecations.map(({ text }) => `Deprecated. ${ts.displayPartsToString(text)}`);
  return oneLine(
    [ts.displayPartsToString(symbol.getDocumentationComment(checker)), ...parts].join(' '),
  );
}

function oneLine(text) {
  return text.replace(/\s+/g, ' ').trim();
}

/** Everything that src/options exports, by name. */
async function loadOptionDeclarations() {
  const folder = path.join(ROOT, 'dist', 'options');
  const files = readdirSync(folder).filter((name) => name.endsWith('.js'));
  return Object.assign(
    {},
    ...(await Promise.all(files.map((name) => import(path.join(folder, name))))),
  );
}

/** The rows of the options that a type has from a declaration, its own or that of a type that it extends. */
function optionRowsOf(checker, symbol, declarations) {
  const rows = new Map();
  const visit = (node) => {
    if (ts.isTypeQueryNode(node) && /options$/i.test(node.exprName.getText())) {
      const declared = declarations[node.exprName.getText()];
      const groups = node.parent.getText().startsWith('GroupOptions') ? { declared } : declared;
      for (const [name, option] of entriesOf(groups)) rows.set(name, optionRow(name, option));
    } else if (
      ts.isIdentifier(node) &&
      /(Options|Query|Filter)$/.test(node.text) &&
      node !== node.parent.name
    ) {
      const found = checker.getSymbolAtLocation(node);
      const target = found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found;
      if (node.text !== 'GroupOptions') target.declarations.forEach(visitType);
    } else {
      ts.forEachChild(node, visit);
    }
  };
  const visitType = (declaration) => {
    if (ts.isTypeAliasDeclaration(declaration)) visit(declaration.type);
    else if (ts.isInterfaceDeclaration(declaration)) declaration.heritageClauses?.forEach(visit);
  };
  symbol.declarations.forEach(visitType);
  return rows;
}

function optionRow(name, option) {
  const choices = option.choices?.map((each) => `"${each}"`).join(' | ');
  const type = choices
    ? code(option.kind === 'list' ? `(${choices})[]` : choices)
    : code(TYPES[option.kind]);
  const flag = option.flag === false ? '' : code(`--${flagName(name, option)}`);
  return [code(`${name}?`), type, flag, describeOption(option)];
}
