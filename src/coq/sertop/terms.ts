/** Reads kernel terms as written by SerAPI 8.9 to 8.20. The version is inferred from the shape. */
import { type Binder, type Case, floatText, SORTS, type Term } from '../../model/term.js';
import { each, type Recursive, type Step, unwind } from '../../term/recursion.js';
import { constructorOf, fieldOf, itemAt, itemsOf, printSexp, type Sexp } from '../../term/sexp.js';
import { lift } from '../../term/walk.js';
import { InductiveNames, inModuleOf, readId, readKernelName, ShapeError } from './names.js';

type Part = Sexp | undefined;
type Scope = Case<Term>['motive'];

const CASTS = new Map([
  ['VMcast', 'vm'],
  ['NATIVEcast', 'native'],
] as const);

/** The parts of each node: `l` is a list, `a` an atom, and `.` either. */
const SHAPES = new Map(
  Object.entries({
    'Rel Meta Int Float String': /^a$/,
    'Var Evar Const Ind Construct Fix CoFix': /^l$/,
    Sort: /^.$/,
    Cast: /^lal$/,
    'Prod Lambda': /^.ll$/,
    LetIn: /^.lll$/,
    App: /^ll$/,
    Case: /^ll(.?|ll.)ll$/,
    Proj: /^l.?l$/,
    Array: /^.lll$/,
  }).flatMap(([names, shape]) => names.split(' ').map((name) => [name, shape] as const)),
);

/** Anything that is not a term of a known version becomes an `opaque` node. */
export function readTerm(sexp: Sexp, names = new InductiveNames()): Term {
  return unwind(new TermReader(names).term(sexp));
}

class TermReader {
  constructor(private readonly names: InductiveNames) {}

  *term(sexp: Sexp): Recursive<Term> {
    try {
      return yield* this.node(constructorOf(sexp), itemsOf(sexp).slice(1));
    } catch (error) {
      if (!(error instanceof ShapeError)) throw error;
      return { kind: 'opaque', text: printSexp(sexp) };
    }
  }

  private *node(constructor: string | undefined, parts: Sexp[]): Recursive<Term> {
    const shape = parts.map((part) => (Array.isArray(part) ? 'l' : 'a')).join('');
    if (!SHAPES.get(constructor ?? '')?.test(shape)) throw new ShapeError();
    const [first, second, third, fourth] = parts;
    switch (constructor) {
      case 'Rel':
        return { kind: 'rel', index: integer(first, 1) };
      case 'Var':
        return { kind: 'var', name: readId(first) };
      case 'Meta':
        return { kind: 'meta', id: integer(first) };
      case 'Evar':
        return {
          kind: 'evar',
          id: integer(itemAt(first, 0, 1)),
          args: yield* this.instance(itemAt(first, 1)),
        };
      case 'Sort':
        return { kind: 'sort', sort: readSort(first) };
      case 'Cast': {
        const method = CASTS.get(second as 'VMcast') ?? 'default';
        return {
          kind: 'cast',
          method,
          value: yield this.child(first),
          type: yield this.child(third),
        };
      }
      case 'Prod':
      case 'Lambda':
        return {
          kind: constructor === 'Prod' ? 'prod' : 'lambda',
          name: readBinder(first),
          type: yield this.child(second),
          body: yield this.child(third),
        };
      case 'LetIn':
        return {
          kind: 'let',
          name: readBinder(first),
          value: yield this.child(second),
          type: yield this.child(third),
          body: yield this.child(fourth),
        };
      case 'App':
        return { kind: 'app', head: yield this.child(first), args: yield* this.children(second) };
      case 'Const':
        return { kind: 'const', name: readKernelName(itemAt(first, 0)) };
      case 'Ind':
        return { kind: 'ind', name: this.names.ofType(...readInductive(itemAt(first, 0))) };
      case 'Construct': {
        const inductive = readInductive(itemAt(first, 0, 0));
        return {
          kind: 'construct',
          name: this.names.ofConstructor(...inductive, integer(itemAt(first, 0, 1))),
        };
      }
      case 'Case':
        return yield* this.match(parts);
      case 'Fix':
        return yield* this.recursion(
          'fix',
          itemAt(first, 0, 1),
          itemAt(first, 1),
          itemsOf(itemAt(first, 0, 0)),
        );
      case 'CoFix':
        return yield* this.recursion('cofix', itemAt(first, 0), itemAt(first, 1));
      case 'Proj':
        return {
          kind: 'proj',
          name: readProjection(first),
          record: yield this.child(parts.at(-1)),
        };
      case 'Int':
        return {
          kind: 'int',
          value: BigInt.asUintN(63, BigInt(atom(first, /^-?\d+$/))).toString(),
        };
      case 'Float':
        return {
          kind: 'float',
          value: floatText(atom(first, /^[-+]?(\d+\.?\d*(e[-+]?\d+)?|nan|inf(inity)?)$/i)),
        };
      case 'String':
        return { kind: 'string', value: atom(first, /^/) };
      case 'Array': {
        const items = yield* this.children(second);
        return {
          kind: 'array',
          items,
          default: yield this.child(third),
          type: yield this.child(fourth),
        };
      }
      default:
        throw new ShapeError();
    }
  }

  private child(sexp: Part): Recursive<Term> {
    return this.term(list(sexp));
  }

  private children(sexp: Part): Step<Term, Term[]> {
    return each(list(sexp), (item) => this.term(item));
  }

  /**
   * An evar's arguments: a list until 8.16, and after that a chain in which each run of default
   * arguments is just a count.
   */
  private *instance(sexp: Part): Step<Term, (Term | null)[]> {
    if (constructorOf(sexp) === undefined) return (yield* this.children(sexp)).reverse();
    const args: (Term | null)[] = [];
    for (let rest = sexp; rest !== 'Nil'; rest = itemAt(rest, 2)) {
      if (constructorOf(rest) === 'Cons') args.push(yield this.child(itemAt(rest, 1)));
      else for (let left = integer(itemAt(rest, 1)); left > 0; left--) args.push(null);
    }
    return args.reverse();
  }

  private *match(parts: Sexp[]): Recursive<Term> {
    const [info, first] = parts;
    const inductive = readInductive(fieldOf(info, 'ci_ind'));
    const isCompact = parts.length === 7;
    const tags = fieldOf(info, 'ci_pp_info');
    const scrutinee = yield this.child(parts.at(-2));

    // From 8.19 the return type is paired with its relevance.
    const returned = isBinders(itemAt(parts[3], 0)) ? parts[3] : itemAt(parts[3], 0);
    const motive = isCompact
      ? yield* this.scope(returned)
      : underLambdas(yield this.child(first), [...list(fieldOf(tags, 'ind_tags')), 'false']);
    const branches: Case<Term>['branches'] = [];
    for (const [i, branch] of list(parts.at(-1)).entries()) {
      const scope = isCompact
        ? yield* this.scope(branch)
        : underLambdas(yield this.child(branch), list(itemAt(fieldOf(tags, 'cstr_tags'), i)));
      branches.push({ name: this.names.ofConstructor(...inductive, i + 1), ...scope });
    }
    return {
      kind: 'case',
      inductive: this.names.ofType(...inductive),
      scrutinee,
      motive,
      branches,
    };
  }

  private *scope(sexp: Part): Step<Term, Scope> {
    return {
      binders: list(itemAt(sexp, 0)).map(readBinder),
      body: yield this.child(itemAt(sexp, 1)),
    };
  }

  private *recursion(
    kind: 'fix' | 'cofix',
    selected: Part,
    block: Part,
    decreasing?: Sexp[],
  ): Recursive<Term> {
    const functions = [];
    for (const [i, name] of list(itemAt(block, 0)).entries()) {
      functions.push({
        name: readBinder(name),
        decreasing: decreasing ? integer(decreasing[i]) : null,
        type: yield this.child(itemAt(block, 1, i)),
        body: yield this.child(itemAt(block, 2, i)),
      });
    }
    return { kind, selected: integer(selected), functions };
  }
}

/** Until 8.13 a branch is a function, not always a `fun`. `tags` has `true` for each `let`. */
function underLambdas(term: Term, tags: Sexp[]): Scope {
  const binders: Binder[] = [];
  let body = term;
  for (const tag of tags) {
    if (
      (body.kind === 'let' || body.kind === 'lambda') &&
      (body.kind === 'let') === (tag === 'true')
    ) {
      binders.push(body.name);
      body = body.body;
      continue;
    }
    binders.push(null);
    body = lift(body);
    if (tag === 'true') continue;
    const { head, args } = body.kind === 'app' ? body : { head: body, args: [] };
    body = { kind: 'app', head, args: [...args, { kind: 'rel', index: 1 }] };
  }
  return { binders, body };
}

function readBinder(binder: Part): Binder {
  const name = fieldOf(binder, 'binder_name') ?? binder;
  return name === 'Anonymous' ? null : readId(itemAt(name, 1));
}

function isBinders(sexp: Part): boolean {
  return itemsOf(sexp).every((item) => fieldOf(item, 'binder_name') !== undefined);
}

function readInductive(inductive: Part): [block: string, index: number] {
  return [readKernelName(itemAt(inductive, 0)), integer(itemAt(inductive, 1))];
}

function readProjection(projection: Part): string {
  if (constructorOf(projection) === 'Projection') return readKernelName(itemAt(projection, 1));
  const field = (name: string) => fieldOf(itemAt(projection, 0), name);
  return inModuleOf(readInductive(field('proj_ind'))[0], readId(field('proj_name')));
}

/** Universe levels are left out: SerAPI writes them wrongly from 8.14. */
function readSort(sort: Part): (typeof SORTS)[number] {
  const name = constructorOf(sort) === 'QSort' ? 'Type' : constructorOf(sort);
  const known = SORTS.find((each) => each === name);
  if (!known) throw new ShapeError();
  return known;
}

function list(sexp: Part): Sexp[] {
  if (!Array.isArray(sexp)) throw new ShapeError();
  return sexp;
}

function atom(sexp: Part, pattern: RegExp): string {
  if (typeof sexp !== 'string' || !pattern.test(sexp)) throw new ShapeError();
  return sexp;
}

function integer(sexp: Part, least = 0): number {
  const value = Number(atom(sexp, /^\d{1,9}$/));
  if (value < least) throw new ShapeError();
  return value;
}
