/** Carries petanque's messages: as lines over TCP, or with the Language Server Protocol's headers over stdio. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { finished } from 'node:stream/promises';

import { refusePort } from '../../host/listen.js';
import type { TaskContext } from '../../model/progress.js';
import { type OptionsOf, parseOptions } from '../../options/parse.js';
import { PETANQUE_OPTIONS } from '../../options/serve.js';
import { Service } from '../service.js';
import { Petanque } from './methods.js';

export interface PetanqueOptions extends OptionsOf<typeof PETANQUE_OPTIONS>, TaskContext {}

export interface PetanqueServer extends AsyncDisposable {
  host: string;
  port: number;
  close(): Promise<void>;
}

/** The protocol has no way to send a token. */
const HOST = '127.0.0.1';

/** Builds a project, and serves it to pytanque over TCP on loopback. */
export async function servePetanque(
  source: string,
  options: PetanqueOptions = {},
): Promise<PetanqueServer> {
  const settings = parseOptions(PETANQUE_OPTIONS, options);
  const service = await Service.start({ sources: [source] }, settings, options);
  const petanque = new Petanque(service);
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    void answerLines(petanque, socket);
  });
  const close = async () => {
    server.close();
    for (const socket of sockets) socket.destroy();
    await service[Symbol.asyncDispose]();
  };
  await once(server.listen(settings.socket.port, HOST), 'listening').catch((error: unknown) =>
    close().then(() => refusePort(error)),
  );
  const { port } = server.address() as AddressInfo;
  return { host: HOST, port, close, [Symbol.asyncDispose]: close };
}

/** Serves a project to pytanque on this process's stdin and stdout, until stdin ends. */
export async function servePetanqueOnStdio(
  source: string,
  options: PetanqueOptions = {},
): Promise<void> {
  const settings = parseOptions(PETANQUE_OPTIONS, options);
  const { StreamMessageReader, StreamMessageWriter } = await import('vscode-jsonrpc/node');
  await using service = await Service.start({ sources: [source] }, settings, options);
  const petanque = new Petanque(service);
  const [reader, writer] = [
    new StreamMessageReader(process.stdin),
    new StreamMessageWriter(process.stdout),
  ];
  const left = new AbortController();
  let answering = Promise.resolve();
  reader.listen((message) => {
    answering = answering.then(async () => {
      const reply = await petanque.answer(message, left.signal);
      if (reply) await writer.write(reply).catch(() => left.abort());
    });
  });
  await finished(process.stdin, { signal: options.signal, writable: false }).catch(() => undefined);
  left.abort();
  reader.dispose();
  await answering;
}

/** A line that is no JSON ends the connection, so that a web page's HTTP request never gets to its body. */
async function answerLines(petanque: Petanque, socket: Socket): Promise<void> {
  const left = new AbortController();
  socket.on('close', () => left.abort()).on('error', () => left.abort());
  try {
    for await (const line of createInterface({ input: socket, crlfDelay: Infinity })) {
      const reply = line.trim() && (await petanque.answer(JSON.parse(line), left.signal));
      if (reply) socket.write(`${JSON.stringify(reply)}\n`);
    }
  } catch {
    socket.destroy();
  }
}
