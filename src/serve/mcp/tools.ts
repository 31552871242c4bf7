/** The tools that an agent gets. */
import { type CallToolResult, McpServer } from '@modelcontextprotocol/server';
import { z } from 'zod';

import { packageVersion } from '../../files/locations.js';
import type { ProblemReference, ProofReference } from '../../judge/attempts.js';
import { Refusal } from '../../judge/verdict.js';
import { CoqtainerError, messageOf } from '../../model/errors.js';
import type { Service } from '../service.js';
import { StateNumbers } from '../state-numbers.js';
import { formatJudgement, formatList, formatMessage, formatView } from './format.js';

const INSTRUCTIONS = `Proves Coq and Rocq theorems in a sandbox. Open a theorem, try tactics on its numbered states, and
then call check_proof: only its verdict "proved" counts. States never change, so you can go back to any. No file is edited.`;

const QUERY = /^\s*(Search\w*|Check|About|Print|Locate|Compute|Eval|Show)\b/;
const MOST_TACTICS = 16;

const state = z.int().describe('The number of a state, from open_theorem or try_tactics');

export function createMcpServer(starting: Promise<Service>): McpServer {
  const server = new McpServer(
    { name: 'coqtainer', version: packageVersion() },
    { instructions: INSTRUCTIONS },
  );
  const numbers = new StateNumbers<ProofReference | ProblemReference>();

  function addTool<Shape extends z.ZodRawShape>(
    name: string,
    description: string,
    shape: Shape,
    answer: (
      input: z.infer<z.ZodObject<Shape>>,
      service: Service,
      signal: AbortSignal,
    ) => Promise<string>,
  ): void {
    const inputSchema: z.ZodType<z.infer<z.ZodObject<Shape>>> = z.object(shape);
    const annotations = { readOnlyHint: true, openWorldHint: false };
    server.registerTool(name, { description, inputSchema, annotations }, (input, { mcpReq }) =>
      asResult(async () => answer(input, await starting, mcpReq.signal)),
    );
  }

  addTool(
    'list_theorems',
    "Without a file, lists the project's files. With one, lists its theorems with their statements.",
    {
      file: z.string().optional().describe("A .v file, from the project's root"),
      contains: z.string().default('').describe('Only the entries that contain this text'),
      skip: z.int().nonnegative().default(0).describe('How many entries to skip'),
    },
    async ({ file, contains, skip }, service, signal) => {
      const entries = await (file === undefined
        ? listFiles(service)
        : listTheorems(service, file, signal));
      const fitting = entries.filter((entry) => entry.includes(contains)).slice(skip);
      return formatList(fitting, (shown) => `Give skip: ${skip + shown}.`) || 'There are none.';
    },
  );

  addTool(
    'open_theorem',
    'Starts the proof of a theorem, and returns its first state and goal. Give a file and a name, or else a problem.',
    {
      file: z.string().optional().describe("A .v file, from the project's root"),
      name: z.string().optional().describe("The theorem's name, or its last parts"),
      problem: z
        .string()
        .optional()
        .describe('A whole .v text whose last statement is to be proved'),
    },
    async ({ file, name, problem }, { explorer }, signal) => {
      const origin = file && name ? { file, name } : problem && { problem };
      if (!origin) throw new Refusal('Give a file and a name, or else a problem.');
      const opened = await explorer.open(origin, signal);
      return `${formatMessage(opened.statement)}\n${formatView(numbers.numberOf(opened.state), opened)}`;
    },
  );

  addTool(
    'try_tactics',
    'Tries each of several alternatives on one state, and returns for each the new state and its goals, or the error.',
    {
      state,
      tactics: z
        .array(z.string())
        .min(1)
        .max(MOST_TACTICS)
        .describe('Each is one or more sentences, such as "intros n. induction n."'),
      timeout: z.number().positive().optional().describe('In seconds, for each'),
    },
    async ({ state, tactics, timeout }, service, signal) => {
      const limits = { ...service.termsOf({ timeout }).attempt, signal };
      const outcomes = await service.explorer.run(numbers.stateOf(state), tactics, limits);
      const answers = outcomes.map((outcome, i) => {
        if (!outcome.ok) return `Error: ${formatMessage(outcome.error.message)}`;
        const number = numbers.numberOf(outcome.state);
        const twin = outcomes.findIndex((other) => other.ok && other.hash === outcome.hash);
        return twin < i && outcome.hash && !outcome.finished
          ? `State ${number}. Its goals are those of [${twin + 1}].`
          : formatView(number, outcome);
      });
      return answers.map((text, i) => `[${i + 1}] ${text}`).join('\n\n');
    },
  );

  addTool(
    'search',
    'Finds the lemmas that are in scope at a state, or shows a definition.',
    {
      state,
      query: z
        .string()
        .describe(
          'What follows Search, such as `(_ + _ = _ + _)` or `rev "app"`; or a Check, About, Print or Locate command',
        ),
    },
    async ({ state, query }, service, signal) => {
      const command = `${QUERY.test(query) ? '' : 'Search '}${query.trim().replace(/\.$/, '')}.`;
      const limits = { ...service.termsOf({}).attempt, signal };
      const [outcome] = await service.explorer.run(numbers.stateOf(state), [command], limits);
      if (outcome?.ok === false) throw new Refusal(outcome.error.message);
      const found = outcome?.messages.flatMap(({ text }) => text.split(/\n(?=\S)/)) ?? [];
      return formatList(found, () => 'Narrow the query.') || 'Nothing was found.';
    },
  );

  addTool(
    'check_proof',
    "Judges in Coq's kernel the tactics that lead to a state, followed by a script. For a whole proof, give the theorem's first state.",
    {
      state,
      script: z.string().default('').describe('Further tactics. Qed is added if it is missing'),
    },
    async ({ state, script }, service, signal) => {
      const { steps, ...origin } = numbers.stateOf(state);
      const attempt = { ...origin, script: [...steps, script].join('\n') };
      return formatJudgement(
        await service.check(attempt, service.termsOf({ lenient: true, signal })),
      );
    },
  );
  return server;
}

function listFiles({ pool }: Service): string[] {
  const [served] = pool.sources.kept;
  if (!served) throw new Refusal('No project is served. Give open_theorem a problem.');
  return served.project.files;
}

async function listTheorems(
  { explorer }: Service,
  file: string,
  signal: AbortSignal,
): Promise<string[]> {
  const listed = await explorer.visit({ file, offset: 0, steps: [] }, signal, (session) =>
    session.proofs({ signal }),
  );
  if (!listed.ok) throw new Refusal(listed.error.message);
  return listed.proofs.map(
    ({ name, statement, finished }) =>
      `${name}${finished === undefined ? ' (unproved)' : ''}: ${statement}`,
  );
}

async function asResult(answer: () => Promise<string>): Promise<CallToolResult> {
  try {
    return { content: [{ type: 'text', text: await answer() }] };
  } catch (error) {
    const hint = error instanceof CoqtainerError ? ` ${error.hint}` : '';
    return {
      content: [{ type: 'text', text: formatMessage(messageOf(error) + hint) }],
      isError: true,
    };
  }
}
