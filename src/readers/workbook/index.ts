// A sheet of an xlsx workbook, read as a table of text.
import { posix } from 'node:path';
import { badInput, TilefitError } from '../../core/errors.js';
import { excerpt } from '../../core/words.js';
import { chooseLayer } from '../features/layer.js';
import type { ReadOptions } from '../options.js';
import type { CutPiece, Format, Input, InputFile } from '../reader.js';
import { HEAD_BYTES, NoRowsError } from '../text/dialect.js';
import { openTextStream, sniffPiece, textReader } from '../text/index.js';
import type { TextPiece } from '../text/read.js';
import { textPieces } from '../text/stream.js';
import { membersOf, type Member } from '../zip.js';
import { sheetAsText } from './sheet.js';
import { readSharedStrings } from './strings.js';
import { localName, readXml } from './xml.js';

const MOST_PARTS = 4096;

interface Sheet {
  name: string;
  member: Member;
  isHidden: boolean;
}

export const format: Format<TextPiece> = { open: openWorkbook, load: (piece) => textReader.load(piece) };

async function openWorkbook(file: InputFile, options: ReadOptions): Promise<Input> {
  const { name, path, size } = file;
  const { sheets, strings } = await contentsOf(name, await membersOf(file));
  const shared = await readSharedStrings(name, strings);
  const labelOf = (sheet: Sheet): string => (sheets.length > 1 ? `${name}, sheet "${excerpt(sheet.name)}"` : name);
  const textOf = (sheet: Sheet) => sheetAsText(name, sheet.member, shared);
  const lookAt = async (sheet: Sheet): Promise<boolean> => {
    for await (const piece of textPieces(labelOf(sheet), textOf(sheet), 2 * HEAD_BYTES))
      return sniffPiece(labelOf(sheet), piece, 3, options) !== undefined;
    return false;
  };
  const tables = new Set<Sheet>();
  for (const sheet of options.layerName === undefined && sheets.length > 1 ? sheets : []) {
    // A table whose columns are in doubt is still a table.
    const isTable = (error: unknown): boolean => error instanceof TilefitError && !(error instanceof NoRowsError);
    if (!sheet.isHidden && (await lookAt(sheet).catch(isTable))) tables.add(sheet);
  }
  const sheet = chooseLayer(
    name,
    sheets,
    { name: options.layerName, wants: 'points' },
    (each) => tables.has(each),
    'sheet',
  );
  if (!(await lookAt(sheet)))
    throw new NoRowsError(
      'input',
      `${labelOf(sheet)}: it has no rows of numbers. Check that it is the right file and sheet.`,
    );

  const stream = openTextStream(labelOf(sheet), () => textOf(sheet), options);
  async function* pieces(): AsyncIterable<CutPiece<TextPiece>> {
    let left = size;
    for await (const cut of stream.pieces() as AsyncIterable<CutPiece<TextPiece>>) {
      input.reading = stream.reading;
      // Text is about as large as the packed XML that it came from.
      const bytes = Math.min(cut.bytes, left);
      left -= bytes;
      // Cells cannot shift, so a number beside the table is no sign of a faulty row.
      yield { ...cut, bytes, piece: { ...cut.piece, dialect: { ...cut.piece.dialect, ragged: true } } };
    }
  }
  const input: Input = { name, reader: 'a workbook', file: { path, size }, warnings: [], pieces };
  return input;
}

async function contentsOf(name: string, members: Member[]): Promise<{ sheets: Sheet[]; strings?: Member }> {
  const memberAt = (path: string) => members.find((member) => member.name.toLowerCase() === path.toLowerCase());
  const elementsOf = async (path: string, wanted: string): Promise<Record<string, string | undefined>[]> => {
    const member = memberAt(path);
    if (!member) throw badInput(`${name}: it is not an xlsx workbook, as it has no ${path}. Save it as .xlsx or CSV.`);
    const found: Record<string, string | undefined>[] = [];
    await readXml(name, member, {
      open(element, attributes) {
        if (element !== wanted || found.length >= MOST_PARTS) return;
        found.push(Object.fromEntries(Object.entries(attributes).map(([key, value]) => [localName(key), value])));
      },
    });
    return found;
  };
  const listed = await elementsOf('xl/workbook.xml', 'sheet');
  const parts = (await elementsOf('xl/_rels/workbook.xml.rels', 'Relationship')).map(({ Id, Type, Target = '' }) => ({
    id: Id,
    kind: Type?.split('/').at(-1),
    member: memberAt(posix.resolve('/xl', Target).slice(1)),
  }));
  const sheets = listed.flatMap(({ id, name: title = '', state = 'visible' }) => {
    const member = parts.find((part) => part.id === id && part.kind === 'worksheet')?.member;
    return member ? { name: title, member, isHidden: state !== 'visible' } : [];
  });
  if (sheets.length === 0) throw badInput(`${name}: it has no sheet of cells. Copy or save the file again.`);
  return { sheets, strings: parts.find(({ kind }) => kind === 'sharedStrings')?.member };
}
