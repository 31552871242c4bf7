import { BaseCommand } from '../../cli/base-command.js';
import { hostFlag, jsonFlag } from '../../cli/flags.js';
import { formatImage } from '../../cli/format.js';

export default class ImageList extends BaseCommand {
  static override summary = "List coqtainer's images with their contents, size and last use";
  static override examples = ['<%= config.bin %> image list --json'];
  static override flags = { ...hostFlag, ...jsonFlag };

  async run(): Promise<void> {
    const { flags } = await this.parse(ImageList);
    const { imageList } = await this.library();
    const images = await imageList(flags);
    if (flags.json) this.printJson(images);
    else this.log(images.map(formatImage).join('\n') || "The engine has no image of coqtainer's.");
  }
}
