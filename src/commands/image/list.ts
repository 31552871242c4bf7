import { BaseCommand } from '../../cli/base-command.js';
import { jsonFlag } from '../../cli/flags.js';
import { formatImage } from '../../cli/format.js';
import { flagsOf, optionsFrom } from '../../cli/option-flags.js';
import { HOST_OPTIONS } from '../../options/pipeline.js';

export default class ImageList extends BaseCommand {
  static override summary = "List coqtainer's images with their contents, size and last use";
  static override examples = ['<%= config.bin %> image list --json'];
  static override flags = { ...flagsOf(HOST_OPTIONS), ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(ImageList);
    const { imageList } = await this.library();
    const images = await imageList(optionsFrom(HOST_OPTIONS, flags));
    if (flags.json) this.printJson(images);
    else this.log(images.map(formatImage).join('\n') || 'There are no coqtainer images.');
  }
}
