import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';

import type Docker from 'dockerode';

import { messageOf } from '../../model/errors.js';
import { METADATA_LABEL, NAME_LABEL } from '../image-labels.js';
import { splitTag } from '../image-name.js';
import type {
  Image,
  ImageBuild,
  ImageBuilder,
  ImageStore,
  NamedImage,
  ScriptResult,
} from '../runtime.js';
import { packArchive, textMember } from '../transfer.js';
import { wholeArchive } from '../whole-archive.js';
import { credentialsFor } from './docker-config.js';
import { askEngine, engineFailure, hasStatusCode, isDisconnection } from './failure.js';
import { type DockerImage, followEvents, namesSchema, readImage } from './image-replies.js';
import { runOnce } from './run-once.js';
import { UseMarks } from './use-marks.js';

/** An engine's images. Ours carry their name and metadata in labels. */
export class DockerImages implements ImageStore, ImageBuilder {
  readonly format = 'docker';
  private readonly marks: UseMarks;

  constructor(private readonly docker: Docker) {
    this.marks = new UseMarks(docker);
  }

  find(name: string): Promise<DockerImage | undefined> {
    return askEngine('looking for an image', async () => {
      try {
        return readImage(await this.docker.getImage(name).inspect());
      } catch (error) {
        if (hasStatusCode(error, 404)) return undefined;
        throw error;
      }
    });
  }

  async listOwn(): Promise<NamedImage[]> {
    const listed = await askEngine('listing images', () =>
      this.docker.listImages({ filters: { label: [NAME_LABEL] } }),
    );
    // On the containerd image store, only the list counts the unpacked files.
    const sizes = new Map(listed.map(({ Id, Size }) => [Id, Size]));
    const marks = await this.marks.read();
    return (await Promise.all([...sizes.keys()].map((id) => this.find(id)))).flatMap((image) => {
      // Skip images that only inherit our labels: they are not tagged with the name in the label.
      const name = image?.labels[NAME_LABEL] ?? '';
      if (!image?.names.includes(name)) return [];
      const lastUsed = new Date(Math.max(image.lastUsed.getTime(), marks.get(name) ?? 0));
      return { ...image, name, size: sizes.get(image.id) ?? image.size, lastUsed };
    });
  }

  async inUse(): Promise<Set<string>> {
    const containers = await askEngine('listing containers', () =>
      this.docker.listContainers({ all: true }),
    );
    return new Set(containers.map(({ ImageID }) => ImageID));
  }

  build(build: ImageBuild): Promise<string> {
    return this.buildWithLabels(build, {});
  }

  async publish(draft: string, name: string, metadata: object): Promise<Image> {
    const topLayer = (await this.find(draft))?.layers.at(-1);
    const id = await this.buildWithLabels(
      { context: [textMember('Dockerfile', `FROM ${draft}\n`)] },
      { [NAME_LABEL]: name, [METADATA_LABEL]: JSON.stringify({ ...metadata, topLayer }) },
    );
    await this.addName(id, name);
    const image = await this.find(name);
    if (image?.metadata) return image;
    throw engineFailure('naming an image', `${name} did not keep its labels`);
  }

  async discard(draft: string): Promise<void> {
    if ((await this.find(draft))?.names.length === 0) await this.remove(draft);
  }

  importRoot(name: string, tarball: string): Promise<void> {
    const options = { repo: name, changes: `LABEL ${NAME_LABEL}=${JSON.stringify(name)}` };
    return askEngine('importing an image', async () =>
      followEvents(await this.docker.importImage(createReadStream(tarball), options)),
    );
  }

  run(image: string, script: string, parameters: string[] = []): Promise<ScriptResult> {
    return runOnce(this.docker, image, script, parameters).catch((error: unknown) => {
      if (isDisconnection(error)) throw engineFailure('looking into an image', error);
      // The engine refuses to start an image that has no shell.
      return { succeeded: false, stdout: '', stderr: messageOf(error) };
    });
  }

  addName(id: string, name: string): Promise<void> {
    return askEngine('naming an image', () => this.tag(id, name));
  }

  /** Tags the image again, since the classic store records the time of the last tag. */
  async markUsed({ id, name, lastUsed }: NamedImage): Promise<void> {
    await this.addName(id, name);
    const isRecorded = ((await this.find(id))?.lastUsed ?? lastUsed) > lastUsed;
    if (!isRecorded) await askEngine('recording the use of an image', () => this.marks.mark(name));
  }

  remove(name: string): Promise<boolean> {
    return askEngine('removing an image', async () => {
      try {
        await this.docker.getImage(name).remove();
        await this.marks.forget(name);
        return true;
      } catch (error) {
        if (hasStatusCode(error, 404, 409)) return false;
        throw error;
      }
    });
  }

  async pull(remote: string, abortSignal?: AbortSignal): Promise<void> {
    // Without a tag, the engine would pull all of the repository's tags.
    const exact = splitTag(remote).tag ? remote : `${remote}:latest`;
    const authconfig = await credentialsFor(remote);
    await followEvents(await this.docker.pull(exact, { authconfig, abortSignal }));
  }

  /** The engine can only push a local tag, so this adds one and undoes that afterwards. */
  async push(id: string, remote: string, abortSignal?: AbortSignal): Promise<void> {
    const before = await this.find(remote);
    try {
      await this.tag(id, remote);
      const authconfig = await credentialsFor(remote);
      await followEvents(await this.docker.getImage(remote).push({ authconfig, abortSignal }));
    } finally {
      await (before ? this.tag(before.id, remote) : this.remove(remote)).catch(() => undefined);
    }
  }

  async *save(name: string): AsyncGenerator<Buffer> {
    yield* wholeArchive(await this.docker.getImage(name).get());
  }

  async load(archive: Readable): Promise<string[]> {
    const names: string[] = [];
    await followEvents(await this.docker.loadImage(archive, { quiet: true }), ({ stream = '' }) => {
      names.push(...(/^Loaded image(?: ID|\(s\))?: (\S+)/.exec(stream)?.slice(1) ?? []));
    });
    return namesSchema.parse(names);
  }

  private async tag(id: string, name: string): Promise<void> {
    const { repo, tag = 'latest' } = splitTag(name);
    await this.docker.getImage(id).tag({ repo, tag });
  }

  private async buildWithLabels(
    build: ImageBuild,
    labels: Record<string, string>,
  ): Promise<string> {
    let id: string | undefined;
    const steps: string[] = [];
    try {
      await askEngine('building an image', async () =>
        followEvents(await this.startBuild(build, labels), ({ stream = '', aux }) => {
          id = aux?.ID ?? id;
          steps.push(...(/^ ---> ([0-9a-f]{12})$/m.exec(stream)?.slice(1) ?? []));
          if (stream) build.onOutput?.(stream);
        }),
      );
      if (!id) throw engineFailure('building an image', 'the build broke off');
      return id;
    } catch (error) {
      // The first step is the parent image, which must not be removed.
      const last = steps.slice(1).at(-1);
      if (last) await this.discard(last).catch(() => undefined);
      throw error;
    }
  }

  private async startBuild(
    build: ImageBuild,
    labels: Record<string, string>,
  ): Promise<NodeJS.ReadableStream> {
    // An engine without a bridge network, such as the private one, needs the host's network for
    // apt.
    const hasBridge = (await this.docker.listNetworks()).some(({ Driver }) => Driver === 'bridge');
    return this.docker.buildImage(packArchive(build.context), {
      buildargs: build.buildArguments ?? {},
      labels,
      ...(hasBridge ? {} : { networkmode: 'host' }),
      nocache: build.noCache ?? false,
      forcerm: true,
      abortSignal: build.signal,
    });
  }
}
