import { quote, type TextFile } from './text.js';

/** One condition of `--trace-where`. */
export interface Condition {
  column: string;
  holds(field: string): boolean;
}

const CONDITION = /^([^=!<>]+)(!=|<=|>=|=|<|>)(.*)$/s;
const ORDERS: Partial<Record<string, (a: number, b: number) => boolean>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

function matcher(value: string): (field: string) => boolean {
  const start = value.slice(0, -1);
  return value.endsWith('*') ? (field) => field.startsWith(start) : (field) => field === value;
}

/** Such as `method=GET|HEAD,path=/api/*,status<500`. */
export function conditionsOf(file: TextFile, where: string): Condition[] {
  return where.split(/,(?=[^,=<>]+[=<>])/).map((text) => {
    const [, name, operator, value] = CONDITION.exec(text)?.map((part) => part.trim()) ?? [];
    const order = ORDERS[operator];
    if (!name || (order && !Number.isFinite(Number(value || 'x'))))
      throw file.error(`--trace-where ${quote(text)}: expected COLUMN=VALUE, COLUMN!=VALUE or COLUMN<NUMBER.`);
    if (order) return { column: name, holds: (field) => field !== '' && order(Number(field), Number(value)) };
    const matchers = value.split('|').map(matcher);
    return { column: name, holds: (field) => matchers.some((matches) => matches(field)) === (operator === '=') };
  });
}
