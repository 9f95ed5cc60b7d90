/** `KEYWORD[...]` in well-known text, version 1 or 2. */
export interface WktNode {
  keyword: string;
  values: string[];
  /** The values as they are written, with their quotes. */
  tokens: string[];
  children: WktNode[];
  text: string;
}

const DEEPEST = 32;

/** Undefined unless the text is one balanced node, or Esri's compound CRS, which is two side by side. */
export function parseWkt(text: string): WktNode | undefined {
  const top: WktNode = { keyword: 'COMPD_CS', values: [], tokens: [], children: [], text };
  const open = [top];
  const starts: number[] = [];
  for (const { 0: token, 1: keyword, 2: quoted, index } of text.matchAll(
    /([A-Za-z]\w{0,40})\s{0,9}[[(]|"([^"]*(?:""[^"]*)*)"|[\])]|[^\s,[\]()"]+/g,
  )) {
    const node = open.at(-1);
    if (!node || open.length > DEEPEST) return undefined;
    if (keyword) {
      open.push({ keyword: keyword.toUpperCase(), values: [], tokens: [], children: [], text: '' });
      starts.push(index);
      node.children.push(open.at(-1)!);
    } else if (token === ']' || token === ')') open.pop()!.text = text.slice(starts.pop(), index + 1);
    else {
      node.values.push(quoted ?? token);
      node.tokens.push(token);
    }
  }
  if (open.length !== 1 || top.values.length > 0) return undefined;
  if (top.children.length === 2 && VERTICAL.test(top.children[1].keyword)) return top;
  return top.children.length === 1 ? top.children[0] : undefined;
}

export function childOf(node: WktNode | undefined, keyword: RegExp): WktNode | undefined {
  return node?.children.find((child) => keyword.test(child.keyword));
}

export const PROJECTED = /^(PROJCS|PROJCRS|PROJECTEDCRS)$/;
export const GEOGRAPHIC = /^(GEOGCS|GEOGCRS|GEOGRAPHICCRS|GEODCRS|GEODETICCRS)$/;
export const VERTICAL = /^(VERT_CS|VERTCS|VERTCRS|VERTICALCRS)$/;

/** The CRS of one of the kinds, looking inside compound and bound CRSs. */
export function componentOf(root: WktNode, ...kinds: RegExp[]): WktNode | undefined {
  if (kinds.some((kind) => kind.test(root.keyword))) return root;
  const parts = /^(COMPD_CS|COMPOUNDCRS|BOUNDCRS|SOURCECRS)$/.test(root.keyword) ? root.children : [];
  return parts.map((part) => componentOf(part, ...kinds)).find((part) => part !== undefined);
}

export function horizontalOf(text: string): WktNode | undefined {
  const root = parseWkt(text);
  return root && componentOf(root, PROJECTED, GEOGRAPHIC);
}

/** The geographic CRS under a horizontal one. */
export function baseOf(horizontal: WktNode): WktNode {
  return childOf(horizontal, /^(GEOGCS|BASEGEOGCRS|BASEGEODCRS)$/) ?? horizontal;
}

/** The text of a compound CRS's horizontal part, and any other text as it is. */
export function withoutVertical(text: string): string {
  const root = parseWkt(text);
  const nested = root && childOf(root, VERTICAL);
  if (root && /^COMP/.test(root.keyword)) return root.children.at(0)?.text ?? text;
  return nested ? text.replace(nested.text, '').replace(/,\s*(?=[,\])])/, '') : text;
}

/** A datum's name, without what differs between its spellings. */
export function plainName(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/^D_| ensemble$|[^a-z\d]/gi, '')
    .toLowerCase();
}

export function epsgCodeOf(node: WktNode | undefined): number | undefined {
  const [authority, code] = childOf(node, /^(AUTHORITY|ID)$/)?.values ?? [];
  return authority?.toUpperCase() === 'EPSG' && /^\d+$/.test(code) ? Number(code) : undefined;
}

/** Metres to the unit of a projected or vertical CRS. */
export function metresPerUnitOf(node: WktNode | undefined): number | undefined {
  const unit = /^(UNIT|LENGTHUNIT)$/;
  const metres = Number((childOf(node, unit) ?? childOf(childOf(node, /^AXIS$/), unit))?.values[1]);
  return metres > 0 ? metres : undefined;
}
