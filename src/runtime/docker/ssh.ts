import { spawn } from 'node:child_process';
import { Agent } from 'node:http';
import { Socket } from 'node:net';
import { Duplex } from 'node:stream';

import { join } from 'shlex';

import { lastLines } from '../../text/wording.js';

/**
 * Reaches an engine as the docker command does, through the system's ssh. dockerode's own transport
 * reads no ssh configuration and checks no host key.
 */
export class SshAgent extends Agent {
  private readonly args: string[];

  constructor({ username, hostname, port, pathname }: URL) {
    // Each connection costs a handshake, so they are kept for the next request.
    super({ keepAlive: true });
    const socket = pathname.length > 1 ? ['--host', `unix://${decodeURIComponent(pathname)}`] : [];
    this.args = [
      ...['-T', '-o', 'ConnectTimeout=30'],
      ...(username ? ['-l', decodeURIComponent(username)] : []),
      ...(port ? ['-p', port] : []),
      ...[
        '--',
        hostname.replace(/^\[|\]$/g, ''),
        join(['docker', ...socket, 'system', 'dial-stdio']),
      ],
    ];
  }

  override createConnection(): Duplex {
    const ssh = spawn('ssh', this.args);
    let stderr = '';
    ssh.stderr.on('data', (text: Buffer) => (stderr += text.toString()));
    // ssh's exit code tells why a write failed.
    ssh.stdin.on('error', () => undefined);

    const connection = new Duplex({
      read: () => ssh.stdout.resume(),
      write: (chunk: Buffer, _, done) => ssh.stdin.write(chunk, () => done()),
      final: (done) => ssh.stdin.end(() => done()),
      destroy: (error, done) => {
        ssh.kill();
        done(error);
      },
    });
    ssh.stdout.on('data', (chunk) => connection.push(chunk) || ssh.stdout.pause());
    ssh.on('error', (error) =>
      connection.destroy(new Error(`could not run ssh (${error.message})`)),
    );
    ssh.on('close', (code) => {
      if (code)
        connection.destroy(new Error(lastLines(stderr, 1) || `ssh ended with code ${code}`));
      else connection.push(null);
    });

    // The socket methods that an agent expects. An idle connection must not keep the process alive.
    const handles = [ssh, ...ssh.stdio.filter((pipe) => pipe instanceof Socket)];
    return Object.assign(connection, {
      ref: () => handles.forEach((handle) => handle.ref()),
      unref: () => handles.forEach((handle) => handle.unref()),
      setKeepAlive: () => connection,
      setTimeout: () => connection,
    });
  }
}
