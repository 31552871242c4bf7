/** The standard library's globals that people write as a symbol or a numeral. */

export interface Operator {
  symbol: string;
  arity: number;
  /** How many of the first arguments are types that nobody writes. */
  implicit: number;
}

/** A name without the root of the standard library, which Rocq 9 renamed and split in two. */
export function withinStandardLibrary(name: string): string | undefined {
  return /^(?:Coq|Corelib|Stdlib)\.(.*)$/.exec(name)?.[1];
}

const binary = (symbol: string, implicit = 0): Operator => ({
  symbol,
  arity: implicit + 2,
  implicit,
});

const BY_NAME = new Map<string, Operator>([
  ['Init.Logic.eq', binary('=', 1)],
  ['Init.Logic.and', binary('/\\')],
  ['Init.Logic.or', binary('\\/')],
  ['Init.Logic.iff', binary('<->')],
  ['Init.Logic.not', { symbol: '~', arity: 1, implicit: 0 }],
  ['Init.Datatypes.andb', binary('&&')],
  ['Init.Datatypes.orb', binary('||')],
  ['Init.Datatypes.prod', binary('*')],
  ['Init.Datatypes.sum', binary('+')],
  ['Init.Datatypes.pair', binary('pair', 2)],
  ['Init.Datatypes.nil', { symbol: '[]', arity: 1, implicit: 1 }],
  ['Init.Datatypes.cons', binary('::', 1)],
  ['Init.Datatypes.app', binary('++', 1)],
]);

/** Each symbol's name in `Nat`, `Pos`, `N` and `Z`, followed by its names in `Q` and `R`. */
const ARITHMETIC = new Map(
  Object.entries({
    '+': 'add Qplus Rplus',
    '-': 'sub Qminus Rminus',
    '*': 'mul Qmult Rmult',
    '/': 'div Qdiv Rdiv',
    mod: 'modulo',
    '^': 'pow Qpower',
    '<=': 'le Qle Rle',
    '<': 'lt Qlt Rlt',
    '>=': 'ge Rge',
    '>': 'gt Rgt',
    '==': 'Qeq',
    '=?': 'eqb',
    '<=?': 'leb',
    '<?': 'ltb',
  }).flatMap(([symbol, names]) => names.split(' ').map((name) => [name, binary(symbol)] as const)),
);

const IN_NUMBER_MODULE =
  /(?:^|\.)(?:Nat|Peano|Pos|N|Z|QArith_base|Rdefinitions|RbaseSymbolsImpl|Rpow_def)\.(\w+)$/;

export function operatorFor(name: string): Operator | undefined {
  const inner = withinStandardLibrary(name) ?? '';
  return BY_NAME.get(inner) ?? ARITHMETIC.get(IN_NUMBER_MODULE.exec(inner)?.[1] ?? '');
}

const CONSTANT_NUMERALS = new Map([
  ['Init.Datatypes.O', 0n],
  ['Numbers.BinNums.xH', 1n],
  ['Numbers.BinNums.N0', 0n],
  ['Numbers.BinNums.Z0', 0n],
]);

const NUMERAL_STEPS = new Map<string, (inner: bigint) => bigint>([
  ['Init.Datatypes.S', (n) => n + 1n],
  ['Numbers.BinNums.xO', (n) => 2n * n],
  ['Numbers.BinNums.xI', (n) => 2n * n + 1n],
  ['Numbers.BinNums.Npos', (n) => n],
  ['Numbers.BinNums.Zpos', (n) => n],
  ['Numbers.BinNums.Zneg', (n) => -n],
  ['Reals.Rdefinitions.IZR', (n) => n],
]);

/** The number that a global denotes, by itself or applied to another number. */
export function numeralFor(name: string, operands: (string | bigint)[]): bigint | undefined {
  const inner = withinStandardLibrary(name) ?? '';
  const [only] = operands;
  if (only === undefined) return CONSTANT_NUMERALS.get(inner);
  return operands.length === 1 && typeof only === 'bigint'
    ? NUMERAL_STEPS.get(inner)?.(only)
    : undefined;
}
