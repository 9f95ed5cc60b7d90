/** Prose from the source, with what Markdown would take for HTML or emphasis escaped outside its code spans. */
export const prose = (text) =>
  text.replace(/\s+/g, ' ').replace(/`[^`]*`|[<*_]/g, (found) => (found.length > 1 ? found : `\\${found}`));

export function table(headings, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}
