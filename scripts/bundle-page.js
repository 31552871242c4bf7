// Bundles the viewer's page. As a classic script, since a browser loads no module from disk.
import path from 'node:path';

import { build } from 'esbuild';

await build({
  absWorkingDir: path.join(import.meta.dirname, '..'),
  entryPoints: [
    { in: 'src/view/page/main.tsx', out: 'page' },
    { in: 'src/view/page/page.css', out: 'page' },
    { in: 'src/view/page/index.html', out: 'index' },
  ],
  outdir: 'dist/view/page',
  loader: { '.html': 'copy' },
  format: 'iife',
  bundle: true,
  minify: true,
  logLevel: 'warning',
});
