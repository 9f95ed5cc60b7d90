// Small helpers for messages.

/** `tileCells` becomes `--tile-cells`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 row", "2,000 rows". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function listed(items: string[], most = 5, separator = ', '): string {
  const rest = items.length - most;
  return items.slice(0, most).join(separator) + (rest > 0 ? `${separator}and ${grouped(rest)} more` : '');
}

/** Text from a user's file, made short and safe to print on a terminal. */
export function excerpt(text: string, most = 80): string {
  const plain = text.replace(/\t/g, ' ').replace(/\p{C}/gu, '?');
  return plain.length > most ? `${plain.slice(0, most - 3)}...` : plain;
}

export function inBytes(bytes: number): string {
  const step = Math.min(Math.max(Math.floor(Math.log2(bytes) / 10), 0), 6);
  const amount = bytes / 1024 ** step;
  return `${amount.toFixed(step > 0 && amount < 10 ? 1 : 0)} ${['bytes', 'KB', 'MB', 'GB', 'TB', 'PB', 'EB'][step]}`;
}

export const short = (value: number): string => String(Number(value.toPrecision(12)));
export const brief = (value: number): string => String(Number(value.toPrecision(3)));
