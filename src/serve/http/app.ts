/** The routes of the HTTP interface. */
import swagger from '@fastify/swagger';
import fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import {
  jsonSchemaTransform,
  validatorCompiler,
  type ZodTypeProvider,
} from 'fastify-type-provider-zod';
import type { z } from 'zod';

import { packageVersion } from '../../files/locations.js';
import { attemptsInMember } from '../../judge/read-attempts.js';
import { messageOf } from '../../model/errors.js';
import type { TaskContext } from '../../model/progress.js';
import type { HttpSettings } from '../../options/serve.js';
import { stringifyExactly } from '../../text/verbatim-json.js';
import type { Service } from '../service.js';
import { authorize } from './access.js';
import { Admission } from './admission.js';
import { asHttpError, HttpError } from './errors.js';
import { Metrics } from './metrics.js';
import * as schemas from './schemas.js';

const DEFAULT_MAX_BODY = 32 * 2 ** 20;

export async function createApp(
  service: Service,
  { token, queueSize, maxBody = DEFAULT_MAX_BODY }: HttpSettings,
  { onProgress }: TaskContext,
): Promise<FastifyInstance> {
  const app = fastify({ bodyLimit: Math.max(1, maxBody) });
  const metrics = new Metrics();
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'coqtainer', version: packageVersion() },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: token === undefined ? [] : [{ token: [] }],
    },
    transform: jsonSchemaTransform,
  });
  app.setValidatorCompiler(validatorCompiler);
  // The replies are our own, so their schemas only describe them.
  app.setSerializerCompiler(() => (reply) => JSON.stringify(reply));

  app.addHook('onRequest', ({ headers, routeOptions }, _, done) => {
    // A load balancer asks for this without a token, and by any name.
    if (routeOptions.url !== '/health') authorize(headers, token);
    done();
  });
  app.addHook('onSend', (_, reply, __, done) => {
    // A connection that is kept alive would hold up a server that is draining.
    if (!app.server.listening) void reply.header('Connection', 'close');
    done();
  });
  app.addHook('onResponse', ({ routeOptions }, { statusCode, elapsedTime }, done) => {
    metrics.timeRequest(routeOptions.url ?? 'unknown', statusCode, elapsedTime / 1000);
    done();
  });
  app.setNotFoundHandler(({ method, url }) => {
    throw new HttpError(404, `There is no ${method} ${url}. /openapi.json lists the routes.`);
  });
  app.setErrorHandler((error, _, reply) => {
    const { status, message, headers } = asHttpError(error);
    if (status >= 500) onProgress?.({ type: 'warning', text: message });
    return reply.status(status).headers(headers).send({ error: { message } });
  });
  addRoutes(app, service, new Admission(queueSize), metrics);
  return app;
}

function addRoutes(
  untyped: FastifyInstance,
  service: Service,
  admission: Admission,
  metrics: Metrics,
): void {
  const app = untyped.withTypeProvider<ZodTypeProvider>();
  const textOf = keepBodyTexts(untyped);
  const { explorer, pool } = service;

  app.post(
    '/v1/check',
    described('Judge attempts', schemas.checkRequestSchema, schemas.checkReplySchema),
    async (request, reply) => {
      const { attempts, ...chosen } = request.body;
      const results = await admission.run(attempts.length, reply.raw, (signal) => {
        const terms = service.termsOf({ ...chosen, signal });
        return Promise.all(
          attemptsInMember(textOf(request), 'attempts', attempts).map((attempt) =>
            service.check(attempt, terms),
          ),
        );
      });
      for (const result of results) metrics.countVerdict(result);
      return reply
        .type('application/json')
        .serializer(() => `{"results":[${results.map(stringifyExactly).join(',')}]}`)
        .send({ results });
    },
  );

  app.post(
    '/v1/sessions/open',
    described(
      "Get the state after a theorem's statement",
      schemas.openRequestSchema,
      schemas.openReplySchema,
    ),
    ({ body }, reply) => admission.run(1, reply.raw, (signal) => explorer.open(body, signal)),
  );

  app.post(
    '/v1/sessions/run',
    described('Try tactics on a state', schemas.runRequestSchema, schemas.runReplySchema),
    ({ body: { state, tactics, timeout } }, reply) =>
      admission.run(Math.max(1, tactics.length), reply.raw, async (signal) => {
        const { attempt } = service.termsOf({ timeout });
        return { results: await explorer.run(state, tactics, { ...attempt, signal }) };
      }),
  );

  app.get(
    '/v1/projects',
    { schema: { summary: 'List what is served', response: { 200: schemas.projectsReplySchema } } },
    () => ({ projects: pool.sources.kept.map(({ project: { id, files } }) => ({ ...id, files })) }),
  );

  app.get(
    '/health',
    {
      schema: {
        summary: 'Whether it takes requests',
        security: [],
        response: { 200: schemas.healthReplySchema },
      },
    },
    () => ({ status: 'ok' as const }),
  );

  app.get('/metrics', { schema: { summary: 'Metrics for Prometheus' } }, async (_, reply) =>
    reply
      .type(metrics.contentType)
      .send(await metrics.report(await pool.statistics(), admission.unanswered)),
  );

  app.get('/openapi.json', { schema: { summary: 'This description' } }, () => app.swagger());
}

function described<Body extends z.ZodType, Reply extends z.ZodType>(
  summary: string,
  body: Body,
  reply: Reply,
) {
  return { schema: { summary, body, response: { 200: reply, default: schemas.failureSchema } } };
}

/** Parses JSON bodies, and returns a way to get their text, in which an `id` still has all its digits. */
function keepBodyTexts(app: FastifyInstance): (request: FastifyRequest) => string {
  const texts = new WeakMap<FastifyRequest, string>();
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, (request, body, done) => {
    const text = body.toString().replace(/^\uFEFF/, '');
    texts.set(request, text);
    let json: unknown;
    try {
      json = JSON.parse(text);
    } catch (error) {
      done(new HttpError(400, `The body is no JSON: ${messageOf(error)}`));
      return;
    }
    done(null, json);
  });
  return (request) => texts.get(request) ?? '';
}
