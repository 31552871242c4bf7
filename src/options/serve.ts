/** The options of the commands that keep a pool of provers for other programs. */
import { count, location, type Option, size, text, withDefault } from './option.js';
import type { GroupSettings, SettingsOf } from './parse.js';
import { CHECK_OPTIONS } from './sessions.js';

const MAX_PORT = 65535;

function port(usual: number): Option<number> & { default: number } {
  const option = count({ description: 'The port, or 0 for any free one', placeholder: 'PORT' }, 0);
  const schema = option.schema.refine((n) => n <= MAX_PORT, `expected a port up to ${MAX_PORT}`);
  return withDefault({ ...option, schema }, usual);
}

const poolOptions = {
  proverMemory: size({
    description: "Each prover's share of --memory, which decides how many stay warm (default: 2g)",
  }),
};

export const POOL_OPTIONS = { ...CHECK_OPTIONS, pool: poolOptions };
export type PoolSettings = SettingsOf<typeof POOL_OPTIONS>;

const httpOptions = {
  port: port(8421),
  listen: withDefault(
    text({ description: 'The address; any but loopback needs a token', placeholder: 'ADDRESS' }),
    '127.0.0.1',
  ),
  token: text({
    description: 'What clients must send as a bearer token (default: COQTAINER_TOKEN)',
    placeholder: 'SECRET',
  }),
  queueSize: withDefault(
    count({ description: 'How many attempts and tactics may be unanswered at once' }),
    10_000,
  ),
  maxBody: size({ description: 'The largest request (default: 32m)' }),
};
export type HttpSettings = GroupSettings<typeof httpOptions>;

export const SERVE_OPTIONS = {
  ...POOL_OPTIONS,
  projects: {
    benchmark: location({
      description: "Also serve this benchmark's projects",
      placeholder: 'DIR',
    }),
  },
  http: httpOptions,
};

export const PETANQUE_OPTIONS = { ...POOL_OPTIONS, socket: { port: port(8765) } };
