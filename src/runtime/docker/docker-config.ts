/** What the docker command keeps in `~/.docker`: contexts and stored credentials. */
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';

import { execa } from 'execa';
import { z } from 'zod';

import { CoqtainerError, describeError, hasErrno } from '../../model/errors.js';
import { decodeTextFile } from '../../text/encoding.js';
import { sha256 } from '../../text/hash.js';
import { registryOf } from '../image-name.js';
import type { Endpoint } from './endpoint.js';

const configSchema = z.object({
  currentContext: z.string().optional(),
  credsStore: z.string().optional(),
  credHelpers: z.record(z.string(), z.string()).default({}),
  auths: z
    .record(
      z.string(),
      z.object({ auth: z.string().optional(), identitytoken: z.string().optional() }),
    )
    .default({}),
});

const contextSchema = z.object({
  Endpoints: z.object({
    docker: z.object({ Host: z.string(), SkipTLSVerify: z.boolean().optional() }),
  }),
});

const helperReplySchema = z.object({ Username: z.string(), Secret: z.string() });

/** The key under which Docker Hub's credentials are stored. */
const DOCKER_HUB = 'https://index.docker.io/v1/';

export interface Credentials {
  serveraddress: string;
  username?: string;
  password?: string;
  identitytoken?: string;
}

export function configFolder(): string {
  return process.env.DOCKER_CONFIG || path.join(homedir(), '.docker');
}

export async function currentContextName(): Promise<string | undefined> {
  return (await readConfig()).currentContext;
}

/** Returns undefined for the `default` context, which means the usual socket. */
export async function contextEndpoint(name: string | undefined): Promise<Endpoint | undefined> {
  if (!name || name === 'default') return undefined;
  const place = (kind: string) => path.join(configFolder(), 'contexts', kind, sha256(name));
  const context = await readJson(path.join(place('meta'), 'meta.json'), contextSchema);
  if (!context) {
    throw new CoqtainerError('no-engine', `There is no Docker context "${name}".`, {
      hint: 'Choose one that `docker context ls` lists, or name the engine with --host.',
    });
  }
  const { Host: host, SkipTLSVerify } = context.Endpoints.docker;
  const folder = path.join(place('tls'), 'docker');
  const usesTls = SkipTLSVerify === true || existsSync(folder);
  return { host, tls: usesTls ? { folder, verify: !SkipTLSVerify } : undefined };
}

/**
 * The credentials that `docker login` stored for an image's registry. Only the engine gets them.
 */
export async function credentialsFor(image: string): Promise<Credentials> {
  const registry = registryOf(image);
  const serveraddress = registry ?? DOCKER_HUB;
  const { credHelpers, credsStore, auths } = await readConfig();
  const helper = credHelpers[serveraddress] ?? credsStore;
  if (helper) return { serveraddress, ...(await askHelper(helper, serveraddress)) };

  const hostOf = (key: string) => key.replace(/^https?:\/\//, '').split('/')[0];
  const [, stored] =
    Object.entries(auths).find(([key]) => hostOf(key) === hostOf(serveraddress)) ?? [];
  const [, username, password] =
    /^(.*?):(.*)$/s.exec(Buffer.from(stored?.auth ?? '', 'base64').toString()) ?? [];
  return { serveraddress, username, password, identitytoken: stored?.identitytoken };
}

async function askHelper(helper: string, server: string): Promise<Partial<Credentials>> {
  const program = `docker-credential-${helper}`;
  const result = await execa(program, ['get'], { input: server, reject: false });
  if (result.failed && /credentials not found/i.test(result.stdout)) return {};
  try {
    const { Username, Secret } = helperReplySchema.parse(JSON.parse(result.stdout));
    return Username === '<token>'
      ? { identitytoken: Secret }
      : { username: Username, password: Secret };
  } catch {
    // The output may contain the secret, so the message does not include it.
    const problem =
      result.code === 'ENOENT' ? 'is not installed' : `gave no credentials for ${server}`;
    throw new CoqtainerError('registry-failed', `The credential helper ${program} ${problem}.`, {
      hint: `Fix it, or remove it from ${path.join(configFolder(), 'config.json')}.`,
    });
  }
}

async function readConfig(): Promise<z.infer<typeof configSchema>> {
  return (
    (await readJson(path.join(configFolder(), 'config.json'), configSchema)) ??
    configSchema.parse({})
  );
}

async function readJson<T>(file: string, schema: z.ZodType<T>): Promise<T | undefined> {
  try {
    const text = decodeTextFile(await readFile(file));
    return text.trim() ? schema.parse(JSON.parse(text)) : undefined;
  } catch (error) {
    if (hasErrno(error, 'ENOENT', 'EACCES')) return undefined;
    // JSON.parse quotes the text around a syntax error, which may contain a password.
    const cause = error instanceof SyntaxError ? 'it is not JSON' : describeError(error);
    throw new CoqtainerError('no-engine', `${file} cannot be read: ${cause}.`, {
      hint: 'Fix it, or point DOCKER_CONFIG at another folder.',
    });
  }
}
