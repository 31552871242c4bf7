import { z } from 'zod';

import { fileErrorSchema } from '../../model/records.js';
import type { Term } from '../../model/term.js';
import { compactTermTableSchema, termSchema } from '../../term/schema.js';
import { TermTableReader } from '../../term/table.js';
import { proofStatusSchema } from '../fields.js';
import { exportedGoalsSchema, LARGE_GOAL_FIELDS } from '../goal-rows.js';
import { goalsAfterEach } from '../open-file.js';
import { contextsOf } from '../proof-context.js';
import { scriptOf } from '../proof-script.js';
import { axiomsOfProof } from '../stored-declarations.js';
import { type FileTableDefinition, namesSchema, placedSchema, placeOf } from './table.js';

const schema = placedSchema.extend({
  name: z.string(),
  mutual: z.array(z.string()),
  status: proofStatusSchema,
  statement: z.string(),
  script: z.string(),
  premises: namesSchema,
  uses: namesSchema,
  axioms: namesSchema,
  error: fileErrorSchema.nullable(),
  goals: exportedGoalsSchema,
  context: z.string().optional(),
  term: termSchema.nullish(),
});

export const proofsTable: FileTableDefinition<'proofs', typeof schema> = {
  name: 'proofs',
  schema,
  largeFields: { ...LARGE_GOAL_FIELDS, context: ['context'] },
  reads: ['axioms', 'proofTerms'],

  *rowsOfFile(file) {
    const { id, source, records, extras, axioms, proofTerms } = file;
    const contexts = extras.includes('context') ? contextsOf(file) : undefined;
    let goalsAfter: ReturnType<typeof goalsAfterEach> | undefined;
    for (const [position, proof] of records.proofs.entries()) {
      const { name, mutual, status, steps, admitted, uses = null } = proof;
      const { statement, whole, premises } = scriptOf(records, proof);
      const hasFailed = status === 'failed';
      yield {
        ...id,
        name,
        mutual,
        status,
        ...placeOf(source, whole),
        statement: source.textOf(statement),
        script: source.textOf({ start: statement.end, end: whole.end }).trimStart(),
        premises,
        uses,
        axioms: axiomsOfProof(axioms, position),
        error: hasFailed ? (admitted?.error ?? file.error ?? null) : null,
        goals: hasFailed
          ? (goalsAfter ??= goalsAfterEach(file))(steps.at(-1) ?? proof.statement)
          : null,
        ...(contexts && { context: contexts.get(proof.statement) }),
        ...(extras.includes('terms') && { term: termOf(proofTerms?.[position]) }),
      };
    }
  },
};

function termOf(table: string | null | undefined): Term | null {
  if (!table) return null;
  const nodes = compactTermTableSchema.parse(JSON.parse(table));
  return new TermTableReader().append(nodes).at(nodes.length - 1);
}
