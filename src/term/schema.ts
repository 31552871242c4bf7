import { z } from 'zod';

import { CAST_METHODS, floatText, type Node, SORTS, type Term } from '../model/term.js';

const name = z.string();
const binder = z.string().nullable();
const binders = z.array(binder);

function nodeSchema<T>(child: z.ZodType<T>): z.ZodType<Node<T>> {
  const children = z.array(child);
  const typed = { name: binder, type: child, body: child };
  return z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('rel'), index: z.int().positive() }),
    z.object({ kind: z.literal('var'), name }),
    z.object({ kind: z.enum(['const', 'ind', 'construct']), name }),
    z.object({ kind: z.literal('sort'), sort: z.enum(SORTS) }),
    z.object({ kind: z.literal('meta'), id: z.int() }),
    z.object({ kind: z.enum(['int', 'string']), value: z.string() }),
    z.object({ kind: z.literal('float'), value: z.string().overwrite(floatText) }),
    z.object({ kind: z.literal('opaque'), text: z.string() }),
    z.object({ kind: z.literal('app'), head: child, args: children }),
    z.object({ kind: z.enum(['prod', 'lambda']), ...typed }),
    z.object({ kind: z.literal('let'), name: binder, value: child, type: child, body: child }),
    z.object({
      kind: z.literal('case'),
      inductive: name,
      scrutinee: child,
      motive: z.object({ binders, body: child }),
      branches: z.array(z.object({ name, binders, body: child })),
    }),
    z.object({
      kind: z.enum(['fix', 'cofix']),
      selected: z.int(),
      functions: z.array(
        z.object({ name: binder, decreasing: z.int().nullable(), type: child, body: child }),
      ),
    }),
    z.object({ kind: z.literal('proj'), name, record: child }),
    z.object({ kind: z.literal('cast'), method: z.enum(CAST_METHODS), value: child, type: child }),
    z.object({ kind: z.literal('evar'), id: z.int(), args: z.array(child.nullable()) }),
    z.object({ kind: z.literal('array'), items: children, default: child, type: child }),
  ]);
}

/**
 * Describes a nested term. zod recurses and terms can be deep, so input is validated with
 * `termTableSchema` instead.
 */
export const termSchema: z.ZodType<Term> = nodeSchema(z.lazy(() => termSchema));

export const termTableSchema = z.array(nodeSchema(z.int()));

/** The same, where an application may be a list of its head and its arguments. */
export const compactTermTableSchema = z.array(
  z.union([
    z
      .tuple([z.int()], z.int())
      .transform(([head, ...args]): Node<number> => ({ kind: 'app', head, args })),
    termTableSchema.element,
  ]),
);
