/** Which mark, if either, a column uses to group thousands. A lone mark of the other kind is the decimal mark. */
export type Grouping = ',' | '.' | '';

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?$/;
/** What a spreadsheet writes for a failed formula. It starts like a comment. */
export const FORMULA_ERROR = /^#(N\/A|DIV\/0!|VALUE!|REF!|NUM!|NAME\?|NULL!)/;
const MISSING = /^(|[+-]?(nan|inf|infinity)|na|n\/a|null|none|\*|-)$/i;
/** Spaces and apostrophes only ever group. */
const SPACED = /^[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?$/;
export const GROUPED = { ',': /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, '.': /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/ };

/** Swaps typographic minus signs and full-width digits for plain ones. */
export function withPlainSigns(field: string): string {
  return field.replace(/[−–]/g, '-').replace(/[\uff0b-\uff19]/g, (sign) => sign.normalize('NFKC'));
}

/** The number in a trimmed field: NaN if the field says that it is missing, undefined if it is something else. */
export function readNumber(field: string, grouping: Grouping = ''): number | undefined {
  let text = withPlainSigns(field);
  if (SPACED.test(text)) text = text.replace(/[\s'’]/g, '');
  else if (grouping && GROUPED[grouping].test(text)) text = text.replaceAll(grouping, '');
  const lone = text.replace(',', '.');
  if (PLAIN.test(lone)) return Number(lone.replace(/d/i, 'e'));
  // With two marks there is only one way to read it.
  for (const mark of [',', '.'] as const) {
    if (GROUPED[mark].test(text)) return Number(text.replaceAll(mark, '').replace(',', '.'));
  }
  return MISSING.test(text) || FORMULA_ERROR.test(text) ? NaN : undefined;
}

/** Whether the field holds a number, or says in words that it is missing. */
export function isNumeric(field: string | undefined): boolean {
  return field !== undefined && field !== '' && (PLAIN.test(field) || readNumber(field) !== undefined);
}

/** Whether the field starts as a number does, like "12.5m" and "<0.5", and is no date or time. */
export function looksLikeNumber(field: string): boolean {
  return /^[^\p{L}\d]{0,2}\d/u.test(field) && !/^(\d{4}[-/]\d|\d\d?([-/.])\d\d?\2\d{4})/.test(field);
}
