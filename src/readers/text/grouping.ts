import { badInput } from '../../core/errors.js';
import { GROUPED, withPlainSigns, type Grouping } from './numbers.js';
import type { Table } from './table.js';

export type DecimalMark = 'point' | 'comma';

/** Decides for each of `columns` whether "1,234" and "1.234" hold a fraction or thousands. */
export function groupingsOf({ name, rows }: Table, columns: number[], decimal?: DecimalMark): Grouping[] {
  if (decimal) return columns.map(() => (decimal === 'point' ? ',' : '.'));
  // Points alone group only where one number has two.
  if (!rows.some((row) => columns.some((column) => /[^\d.+-]|\..*\./.test(row[column] ?? ''))))
    return columns.map(() => '');
  const values = columns.map((column) => rows.map((row) => withPlainSigns(row[column] ?? '')));
  const surelyGroups = (mark: ',' | '.') => (value: string) => GROUPED[mark].test(value) && /[.,].*[.,]/.test(value);
  const hasSureDecimalComma = values.flat().some((value) => /^[+-]?\d*,\d+/.test(value) && !GROUPED[','].test(value));
  const fileGrouping = ([',', '.'] as const).find((mark) => values.flat().some(surelyGroups(mark)));
  return values.map((column, axis) => {
    const sure = ([',', '.'] as const).find((mark) => column.some(surelyGroups(mark)));
    if (sure) return sure;
    if (fileGrouping && column.every((value) => !value.includes(fileGrouping) || GROUPED[fileGrouping].test(value))) {
      return fileGrouping;
    }
    const ambiguous = column.find((value) => GROUPED[','].test(value));
    if (!ambiguous || hasSureDecimalComma) return '';
    // "987.5" beside "1,234": the comma groups. "987" beside "1,234" could be either.
    if (column.some((value) => /^[+-]?\d{1,3}\.\d+$/.test(value))) return ',';
    if (!column.some((value) => /^[+-]?[1-9]\d{0,2}$/.test(value))) return '';
    throw badInput(
      `${name}: in column ${columns[axis] + 1}, the comma in "${ambiguous}" could mark decimals or thousands. ` +
        'Say which with --decimal comma or --decimal point.',
    );
  });
}
