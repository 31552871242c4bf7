/** Converts the kernel's names, which SerAPI writes in three ways, to fully qualified names. */
import { withinStandardLibrary } from '../../term/polish/operators.js';
import { constructorOf, fieldOf, itemAt, itemsOf, type Sexp } from '../../term/sexp.js';

/** Thrown when an S-expression does not have the expected shape. */
export class ShapeError extends Error {}

/** A block of mutually inductive types, with unqualified names. */
export type Block = { name: string; constructors: string[] }[];

/** A term has only a constructor's number. These common names are known without asking Coq. */
const STANDARD_CONSTRUCTORS = new Map(
  Object.entries({
    'Init.Datatypes.unit': 'tt',
    'Init.Datatypes.bool': 'true false',
    'Init.Datatypes.nat': 'O S',
    'Init.Datatypes.option': 'Some None',
    'Init.Datatypes.sum': 'inl inr',
    'Init.Datatypes.prod': 'pair',
    'Init.Datatypes.list': 'nil cons',
    'Init.Datatypes.comparison': 'Eq Lt Gt',
    'Init.Logic.True': 'I',
    'Init.Logic.and': 'conj',
    'Init.Logic.or': 'or_introl or_intror',
    'Init.Logic.ex': 'ex_intro',
    'Init.Logic.eq': 'eq_refl',
    'Init.Peano.le': 'le_n le_S',
    'Init.Specif.sig': 'exist',
    'Init.Specif.sigT': 'existT',
    'Init.Specif.sumbool': 'left right',
    'Numbers.BinNums.positive': 'xI xO xH',
    'Numbers.BinNums.N': 'N0 Npos',
    'Numbers.BinNums.Z': 'Z0 Zpos Zneg',
    'QArith.QArith_base.Q': 'Qmake',
    'Strings.Ascii.ascii': 'Ascii',
    'Strings.String.string': 'EmptyString String',
  }),
);

export function readId(id: Sexp | undefined): string {
  const name = itemAt(id, 1);
  if (constructorOf(id) !== 'Id' || typeof name !== 'string') throw new ShapeError();
  return name;
}

/** `(Constant MODULE DIRPATH LABEL)` in 8.9, then without the path, and later around a `KerName`. */
export function readKernelName(name: Sexp | undefined): string {
  const user = constructorOf(itemAt(name, 1)) === 'KerName' ? itemAt(name, 1) : name;
  return `${readModule(itemAt(user, 1))}.${readId(itemsOf(user).at(-1))}`;
}

function readModule(module: Sexp | undefined): string {
  let [path, inner] = [module, ''];
  for (; constructorOf(path) === 'MPdot'; path = itemAt(path, 1))
    inner = `.${readId(itemAt(path, 2))}${inner}`;
  switch (constructorOf(path)) {
    case 'MPfile':
      return (
        itemsOf(itemAt(path, 1, 1))
          .map(readId)
          .reverse()
          .join('.') + inner
      );
    case 'MPbound':
      return readId(itemsOf(itemAt(path, 1)).at(-2)) + inner;
    default:
      throw new ShapeError();
  }
}

/** The full name of `name` in the same module as `sibling`. */
export function inModuleOf(sibling: string, name: string): string {
  return sibling.replace(/[^.]*$/, () => name);
}

/** Names inductive types and constructors, with numbered placeholders for unknown blocks. */
export class InductiveNames {
  /** Blocks that were needed but are unknown, each by the full name of its first type. */
  readonly missed = new Set<string>();
  private readonly blocks = new Map<string, Block>();

  /**
   * Records a block from the kernel's `mutual_inductive_body`. With no `body`, the block is
   * recorded as empty so that it is not looked up again.
   */
  learn(block: string, body: Sexp | undefined): void {
    const types = itemsOf(fieldOf(body, 'mind_packets')).map((packet) => ({
      name: readId(fieldOf(packet, 'mind_typename')),
      constructors: itemsOf(fieldOf(packet, 'mind_consnames')).map(readId),
    }));
    this.blocks.set(block, types);
    this.missed.delete(block);
  }

  /** `index` counts from 0. */
  ofType(block: string, index: number): string {
    if (index === 0) return block;
    const name = this.find(block)?.[index]?.name;
    return name === undefined ? `${block}@${index}` : inModuleOf(block, name);
  }

  /** `number` counts from 1. */
  ofConstructor(block: string, index: number, number: number): string {
    const name = this.find(block)?.[index]?.constructors[number - 1];
    return name === undefined ? `${this.ofType(block, index)}#${number}` : inModuleOf(block, name);
  }

  private find(block: string): Block | undefined {
    const standard = STANDARD_CONSTRUCTORS.get(withinStandardLibrary(block) ?? '');
    if (standard) return [{ name: block, constructors: standard.split(' ') }];
    if (!this.blocks.has(block)) this.missed.add(block);
    return this.blocks.get(block);
  }
}
