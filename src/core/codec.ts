// Tables from the names in the code to the names on disk. A field can be renamed in the code without changing a store, and
// cannot reach a store without a line in a table.

export interface Codec<Value> {
  write(value: Value): unknown;
  read(stored: unknown): Value;
}

/** What has no names inside it, and so is stored as it is. */
type Plain = string | number | boolean | null | undefined | ArrayBufferView | readonly Plain[];

type Field<Value> = [stored: string, codec: Codec<NonNullable<Value>>] | ([Value] extends [Plain] ? string : never);

/** Even an optional field needs its line. */
export type Fields<Value> = { [Name in keyof Required<Value>]: Field<Value[Name]> };

type Loose = Record<string, unknown>;

/** For names that are not the code's own, such as the library's options. */
export function verbatim<Value>(): Codec<Value> {
  return { write: (value) => value, read: (stored) => stored as Value };
}

export function record<Value>(fields: Fields<Value>): Codec<Value> {
  const rows = Object.entries(fields as Record<string, string | [string, Codec<unknown>]>).map(([name, field]) =>
    typeof field === 'string'
      ? { name, stored: field, codec: verbatim() }
      : { name, stored: field[0], codec: field[1] },
  );
  const convert = (given: unknown, way: 'write' | 'read'): Loose => {
    const converted: Loose = {};
    for (const { name, stored, codec } of rows) {
      const value = (given as Loose)[way === 'write' ? name : stored];
      if (value !== undefined) converted[way === 'write' ? stored : name] = value === null ? null : codec[way](value);
    }
    return converted;
  };
  return { write: (value) => convert(value, 'write'), read: (stored) => convert(stored, 'read') as Value };
}

export function listOf<Item>(item: Codec<Item>): Codec<Item[]> {
  return {
    write: (items) => items.map((each) => item.write(each)),
    read: (stored) => (stored as unknown[]).map((each) => item.read(each)),
  };
}

export function mapOf<Item>(item: Codec<Item>): Codec<Record<string, Item>> {
  const each = <To>(given: unknown, convert: (value: Item) => To): Record<string, To> =>
    Object.fromEntries(Object.entries(given as Record<string, Item>).map(([key, value]) => [key, convert(value)]));
  return {
    write: (items) => each(items, (value) => item.write(value)),
    read: (stored) => each(stored, (value) => item.read(value)),
  };
}
