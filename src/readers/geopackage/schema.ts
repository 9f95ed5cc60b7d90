// The tables of a SQLite file, with the columns that their CREATE statements give.
import type { ReadRange } from '../bytes.js';
import { readRows, SCHEMA_PAGE, type Database } from './sqlite.js';

const MOST_COLUMNS = 2000;
const TOKEN = /--.*|\/\*[^]*?(?:\*\/|$)|"(?:[^"]|"")*"|'(?:[^']|'')*'|`[^`]*`|\[[^\]]*\]|[(),]|[^\s(),"'`[]+/g;
const CONSTRAINT = /^(constraint|primary|unique|check|foreign)$/i;

export interface SqlColumn {
  name: string;
  /** In capitals. */
  type: string;
  /** Its value is the row's id, and is not in the row. */
  isRowid: boolean;
}

export interface SqlTable {
  name: string;
  /** 0 for a view. */
  root: number;
  sql: string;
}

/** By their names in lower case. */
export function tablesOf(read: ReadRange, database: Database): Map<string, SqlTable> {
  const tables = new Map<string, SqlTable>();
  for (const { values } of readRows(read, database, SCHEMA_PAGE, 5)) {
    const [kind, name, , root, sql] = values;
    if (kind === 'table' || kind === 'view')
      tables.set(String(name).toLowerCase(), { name: String(name), root: Number(root), sql: String(sql) });
  }
  return tables;
}

/** Those that are stored, in the order that they are. */
export function columnsOf({ sql }: SqlTable): SqlColumn[] {
  const definitions: string[][] = [[]];
  let depth = 0;
  for (const [token] of sql.matchAll(TOKEN)) {
    if (token === '(') depth++;
    else if (token === ')' && --depth === 0) break;
    else if (depth !== 1 || token === ')' || /^(--|\/\*)/.test(token)) continue;
    else if (token === ',') definitions.push([]);
    else definitions.at(-1)!.push(token);
  }
  if (definitions.length > MOST_COLUMNS) throw new RangeError('a table has too many columns');
  return definitions.flatMap(([name, ...rest]) => {
    const words = rest.map((word) => word.toUpperCase());
    const isComputed = words.includes('AS') && !words.includes('STORED');
    if (name === undefined || CONSTRAINT.test(name) || isComputed) return [];
    const type = unquoted(words[0] ?? '');
    return { name: unquoted(name), type, isRowid: type === 'INTEGER' && words.includes('PRIMARY') };
  });
}

function unquoted(token: string): string {
  return /^["'`[]/.test(token) ? token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]) : token;
}

/** The rows of a small table, by their columns' names in lower case. */
export function recordsOf(read: ReadRange, database: Database, table: SqlTable | undefined) {
  if (!table?.root) return [];
  const columns = columnsOf(table);
  return readRows(read, database, table.root, columns.length).map(({ rowid, values }) =>
    Object.fromEntries(columns.map(({ name, isRowid }, i) => [name.toLowerCase(), isRowid ? rowid : values[i]])),
  );
}
