import { type Format, lineLog, type Meaning } from './source.js';

const LINE =
  / \[(\d\d\/\w{3}\/\d{4}:[\d:.]{8,18})\] (\S+) ([^ /]+)\/(\S+) (-?\d+)\/(-?\d+)\/(-?\d+)\/(-?\d+)\/\+?(-?\d+) (-?\d+) \+?(\d+) \S+ \S+ (\S+) [^"]*(?:"(\S+) ([^ "]*))?/;
const TIMERS = ['TR', 'Tw', 'Tc', 'Tr', 'Ta'];
const NAMES = ['time', 'frontend', 'backend', 'server', ...TIMERS, 'status', 'bytes', 'termination', 'method', 'path'];
const FIRST_TIMER = NAMES.indexOf('TR');

const MEANING: Meaning = {
  format: 'HAProxy HTTP log',
  time: 'time',
  // From sending the request to the server until its response's headers have come.
  size: ['Tr'],
  units: Object.fromEntries(TIMERS.map((timer) => [timer, 'ms'])),
  isLog: true,
};

/** What `option httplog` writes, with or without a syslog header and captured headers. */
export const haproxy: Format = (table) =>
  lineLog(table, NAMES, MEANING, (text) => {
    const fields = LINE.exec(text)?.slice(1) ?? null;
    // A timer is -1 where the request never got that far.
    for (let at = FIRST_TIMER; fields && at < FIRST_TIMER + TIMERS.length; at++)
      if (fields[at] === '-1') fields[at] = '-';
    return fields;
  });
