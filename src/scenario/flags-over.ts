import { overlay, type Settings } from './fields.js';

/** A flag replaces a file's value, but `--event` adds to its events. */
export function flagsOver(file: Settings, flags: Settings): Settings {
  const both = file.events && flags.events && { events: [...file.events, ...flags.events] };
  return { ...overlay(file, flags), ...both };
}
