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
 * Whether a path is left over from version control or an earlier build. Such files are not copied
 * for the build: make would treat a stale `.vo` as up to date, and the trace would miss its file.
 */
export function isLeftover(path: string, isFolder: boolean): boolean {
  const parts = path.split('/');
  const name = parts.at(-1) ?? '';
  if (parts.some((part) => FOLDERS.has(part))) return true;
  return !isFolder && FILES.some((pattern) => pattern.test(name));
}
