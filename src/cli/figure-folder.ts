import { accessSync, constants, existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { causeOf, replaceFile } from '../system/write-file.js';

/** Which files there will be is known only after the run, so any file of such a name is at risk. */
const FIGURE_NAME = /^\d{2,}-[a-z0-9-]*\.(svg|csv)$/i;

const real = (path: string): string => (existsSync(path) ? realpathSync(path) : resolve(path));

/** Throws an InputError unless the folder can be made and written, and no figure could replace one of `others`. */
export function checkFigureFolder(folder: string, others: string[]): void {
  // Commander takes the next flag as the name when the name is forgotten.
  if (folder === '' || folder.startsWith('-'))
    throw new InputError(`--figures needs a folder's name, not "${folder}".`);
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    if (!statSync(nearest).isDirectory()) throw new Error(`${nearest} is no folder`);
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw new InputError(`--figures: cannot write ${folder}: ${causeOf(error)}.`);
  }
  const atRisk = others.find((path) => FIGURE_NAME.test(basename(real(path))) && dirname(real(path)) === real(folder));
  if (atRisk) throw new InputError(`--figures ${folder} could overwrite ${atRisk}. Choose another folder.`);
}

export async function writeFigures(folder: string, files: Map<string, string>): Promise<void> {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of files) await replaceFile(join(folder, name), text);
}
