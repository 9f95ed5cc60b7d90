/** Whether text starts as DXF does: with any comments, and then a section. */
export function isDxf(head: string): boolean {
  const lines = head.split(/\r\n?|\n/).map((line) => line.trim());
  const first = lines.findIndex((line, i) => i % 2 === 0 && line !== '999');
  return lines[first] === '0' && lines[first + 1] === 'SECTION';
}
