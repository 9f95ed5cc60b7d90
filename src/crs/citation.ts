// A CRS with no code goes into a GeoTIFF as WKT in a citation, of which GDAL reads only so much.
import { parseWkt, type WktNode } from './wkt.js';

export const CITATION_START = 'ESRI PE String = ';
export const LONGEST_CITATION = 2399;

/** What is dropped in turn, until the text is short enough. None of it moves a point. */
const DISPENSABLE: ((node: WktNode, parent: WktNode) => boolean)[] = [
  () => false,
  ({ keyword }) => /^(USAGE|SCOPE|AREA|BBOX|REMARK|ANCHOR|ORDER|CITATION|URI|VERSION)$/.test(keyword),
  (node, { children }) =>
    node.keyword === 'MEMBER' && children.filter(({ keyword }) => keyword === 'MEMBER').indexOf(node) > 1,
  ({ keyword }, parent) => /^(ID|AUTHORITY)$/.test(keyword) && !/^(METHOD|.*CR?S)$/.test(parent.keyword),
];
const LONGEST_NAME = 48;

/** The same CRS in as few characters as it takes to fit, or as few as can be. */
export function shortenedCitation(citation: string): string {
  const text = citation.slice(CITATION_START.length);
  const root = citation.length > LONGEST_CITATION && citation.startsWith(CITATION_START) && parseWkt(text);
  if (!root) return citation;
  const write = (node: WktNode, stage: number): string => {
    const isDropped = (child: WktNode): boolean => DISPENSABLE.slice(0, stage + 1).some((drops) => drops(child, node));
    const cutsName = stage >= DISPENSABLE.length && !/^(METHOD|PROJECTION|PARAMETER|EXTENSION)$/.test(node.keyword);
    const values = node.tokens.map((token) =>
      cutsName && token.startsWith('"') && token.length > LONGEST_NAME
        ? `${token.slice(0, LONGEST_NAME).replace(/"+$/, '')}"`
        : token,
    );
    const items = [
      ...values,
      ...node.children.flatMap((child) => (isDropped(child) ? [] : write(child, stage))),
    ].join();
    return `${node.keyword}[${items}]`;
  };
  // Esri's compound CRS has no keyword or name of its own.
  const parts = root.values.length === 0 && root.keyword === 'COMPD_CS' ? root.children : [root];
  let shortened = citation;
  for (let stage = 0; stage <= DISPENSABLE.length && shortened.length > LONGEST_CITATION; stage++) {
    shortened = CITATION_START + parts.map((part) => write(part, stage)).join();
  }
  return shortened;
}
