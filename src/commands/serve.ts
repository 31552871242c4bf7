import { once } from 'node:events';
import { finished } from 'node:stream/promises';

import { Args, Flags } from '@oclif/core';

import { BaseCommand } from '../cli/base-command.js';
import { jsonFlag } from '../cli/flags.js';
import { flagsOf, optionsFrom } from '../cli/option-flags.js';
import { listenForAbort } from '../collections/abort.js';
import { SERVE_OPTIONS } from '../options/serve.js';

export default class Serve extends BaseCommand {
  static override summary = 'Serve a warm judge and proof states over HTTP';
  static override usage = 'serve [SOURCE...] [FLAGS]';
  static override examples = [
    '<%= config.bin %> serve ./my-project',
    '<%= config.bin %> serve --benchmark ./benchmark --port 0 --json',
  ];
  static override strict = false;
  static override args = {
    sources: Args.string({
      description: 'The projects to serve; standalone problems need none',
      ignoreStdin: true,
    }),
  };
  static override flags = {
    ...flagsOf(SERVE_OPTIONS),
    'until-eof': Flags.boolean({
      description: 'Stop at once when stdin ends, as it does if the parent process dies',
    }),
    ...jsonFlag,
  };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Serve);
    const { serve } = await this.library();
    const options = optionsFrom(SERVE_OPTIONS, flags);
    const abandon = new AbortController();
    const stop = () => abandon.abort();
    if (flags['until-eof']) finished(process.stdin.resume(), { writable: false }).then(stop, stop);

    await this.runTask(
      async ({ onProgress, signal }, hideProgress) => {
        // A signal abandons the builds, but drains a server that is listening.
        listenForAbort(signal, stop);
        await using server = await serve(argv.map(String), {
          ...options,
          onProgress,
          signal: abandon.signal,
        });
        signal.removeEventListener('abort', stop);
        hideProgress();
        this.log(flags.json ? JSON.stringify({ url: server.url }) : server.url);
        const ending = AbortSignal.any([signal, abandon.signal]);
        if (!ending.aborted) await once(ending, 'abort');
        onProgress({ type: 'info', text: 'Stopping, once the requests under way are answered' });
      },
      { isPatient: true },
    ).finally(() => flags['until-eof'] && process.stdin.destroy());
  }
}
