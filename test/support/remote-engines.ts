/** The test's own private engine, reached as one on another machine would be. */
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';

import { execa } from 'execa';
import { onTestFinished, vi } from 'vitest';

import { daemonFlags } from '../../src/runtime/docker/private-engine.js';
import { privateEngineLayout } from '../../src/runtime/docker/private-layout.js';
import { writeFiles } from './files.js';
import { freePort } from './loopback.js';
import { asRoot } from './second-engine.js';

export async function serveOverSsh(engine) {
  const [port, folder] = [await freePort(), writeFiles({})];
  for (const key of ['host', 'client'])
    await execa`ssh-keygen -q -t ed25519 -N ${''} -f ${folder}/${key}`;
  const { stdout: ssh } = await execa`sh -c ${'command -v ssh'}`;
  writeFiles(
    {
      server: `ListenAddress 127.0.0.1:${port}\nHostKey ${folder}/host\nAuthorizedKeysFile ${folder}/client.pub
      PasswordAuthentication no\nStrictModes no\nPidFile none\nUsePAM yes`,
      known: `[127.0.0.1]:${port} ${readFileSync(`${folder}/host.pub`)}`,
      config: `IdentityFile ${folder}/client\nUserKnownHostsFile ${folder}/known\nBatchMode yes`,
      // ssh finds its configuration by the user's entry in /etc/passwd, whatever HOME says.
      'bin/ssh': `#!/bin/sh\nexec ${ssh} -F ${folder}/config "$@"`,
    },
    folder,
  );
  vi.stubEnv('PATH', `${folder}/bin:${process.env.PATH}`);

  await asRoot('mkdir', '-p', '/run/sshd');
  const server = execa({ reject: false })`/usr/sbin/sshd -D -e -f ${folder}/server`;
  onTestFinished(() => void server.kill());
  await vi.waitFor(() => execa`ssh -p ${port} 127.0.0.1 true`, 30_000);
  return {
    host: `ssh://${userInfo().username}@127.0.0.1:${port}${engine.host.replace('unix://', '')}`,
    distrust: () => writeFiles({ known: '' }, folder),
  };
}

/** The engine must be stopped. One self-signed certificate serves as authority, server and client. */
export async function serveOverTls() {
  const [port, folder] = [await freePort(), writeFiles({})];
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  await execa({
    cwd: folder,
  })`openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem ${subject}`;
  writeFiles({ 'ca.pem': readFileSync(`${folder}/cert.pem`) }, folder);

  const tls = [
    '--tlsverify',
    `--tlscacert=${folder}/ca.pem`,
    `--tlscert=${folder}/cert.pem`,
    `--tlskey=${folder}/key.pem`,
  ];
  const flags = [...daemonFlags(privateEngineLayout()), `--host=tcp://127.0.0.1:${port}`, ...tls];
  await asRoot(
    'sh',
    '-c',
    'PATH=$PATH:/usr/sbin setsid --fork dockerd "$@" >/dev/null 2>&1',
    'sh',
    ...flags,
  );
  return { host: `tcp://127.0.0.1:${port}`, certificates: folder };
}
