const FOLDERS = new Set(['.git', '.hg', '.svn', '_build', '_opam', '.coq-native']);

const FILES = [
  /\.(vo|vos|vok|vio|glob)$/,
  /\.(cmi|cmo|cmx|cma|cmxa|cmxs|cmt|cmti)$/,
  /^\..*\.aux$/,
  // Dependency lists, which hold the paths of the Coq that made them.
  /^\..*\.d$|\.(v|ml|mli|mlg|mlpack|mllib)\.d$/,
  /^\.(lia|nia|nra|csdp)\.cache$/,
];

/**
 * Whether a path is left from version control or an earlier build. Such files stay out of the
 * copy that is built: make would take a stale `.vo` for work done, and the trace would miss it.
 */
export function isLeftover(path: string, isFolder: boolean): boolean {
  const parts = path.split('/');
  const name = parts.at(-1) ?? '';
  if (parts.some((part) => FOLDERS.has(part))) return true;
  return !isFolder && FILES.some((pattern) => pattern.test(name));
}
