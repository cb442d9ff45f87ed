import { SourceMap } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildFailure, Plugin } from 'esbuild';

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);

/** By the name that a bundle has in stack traces. Their sources are relative to the bundle's folder. */
const sourceMaps = new Map<string, SourceMap>();
const BUNDLE_FRAME = /(file:\/\/\S+\.bundle-\d+):(\d+):(\d+)/g;

/** A bundle has no place of its own from which Node could find a package, so packages are found here. */
const packagesByUrl: Plugin = {
  name: 'packages-by-url',
  setup({ onResolve, resolve }) {
    onResolve({ filter: /^supermarket-sim$/ }, () => ({
      path: new URL('../../index.js', import.meta.url).href,
      external: true,
    }));
    onResolve({ filter: /^[\w@]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || kind === 'entry-point') return undefined;
      const found = await resolve(path, { kind, resolveDir, pluginData: true });
      return found.path && !found.external ? { path: pathToFileURL(found.path).href, external: true } : undefined;
    });
  },
};

/** A URL from which Node can import a TypeScript module, joined with the files that it imports. Types are not checked. */
export async function compiledUrl(path: string): Promise<string> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [path],
    absWorkingDir: dirname(path),
    outfile: 'bundle.js',
    write: false,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    sourcemap: 'external',
    // The policy must be the same wherever its files are the same.
    tsconfigRaw: {},
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(path).href) },
    plugins: [packagesByUrl],
    logLevel: 'silent',
  }).catch((failure: BuildFailure) => {
    const { text, location } = failure.errors?.[0] ?? { text: failure.message };
    throw new Error(location ? `${location.file}:${location.line}: ${text}` : text);
  });
  const [map, code] = ['.map', '.js'].map((end) => outputFiles.find((file) => file.path.endsWith(end))?.text ?? '');
  const name = `${pathToFileURL(path)}.bundle-${sourceMaps.size}`;
  sourceMaps.set(name, new SourceMap(JSON.parse(map)));
  return `data:text/javascript;base64,${Buffer.from(`${code}\n//# sourceURL=${name}`).toString('base64')}`;
}

/** A stack trace with the places in bundles turned into places in their sources. */
export function inSources(stack: string): string {
  return stack.replace(BUNDLE_FRAME, (frame, name, line, column) => {
    const entry = sourceMaps.get(name)?.findEntry(line - 1, column - 1);
    if (!entry || !('originalSource' in entry)) return frame;
    return `${new URL(entry.originalSource, name)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}
