// The API reference, from the types and doc comments of what the two entries export.
import ts from 'typescript';
import { prose, table } from './markdown.mjs';

const ENTRIES = { tilefit: 'src/index.ts', 'tilefit/meshless': 'src/meshless/index.ts' };
const INTRODUCTION = `# API

What the package exports, and the types that those lead to. [Library](library.md) and [tilefit/meshless](meshless-library.md) show
how to use them. An option with a flag means what [that flag](flags.md) does. \`npm run docs\` writes this page from the declarations.`;
const IN_FULL =
  ts.TypeFormatFlags.NoTruncation |
  ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope |
  ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType;
const IS_TYPE = ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Class;

const isOurs = (symbol) => symbol.declarations?.some((each) => !each.getSourceFile().fileName.includes('node_modules'));
const code = (text) => `\`${text.replaceAll('`', "'")}\``;

const fenced = (text) => `\`\`\`ts\n${text}\n\`\`\``;
const membersOf = (type) =>
  type
    .getProperties()
    .filter(isOurs)
    .sort((a, b) => a.name.localeCompare(b.name, 'en'));

/** `flags` is the flag reference, as some options are the library's alone. */
export function apiReference(flags) {
  const { options } = ts.convertCompilerOptionsFromJson(
    ts.readConfigFile('tsconfig.json', ts.sys.readFile).config.compilerOptions,
    '.',
  );
  const program = ts.createProgram(Object.values(ENTRIES), { ...options, stableTypeOrdering: true });
  const sections = Object.entries(ENTRIES).flatMap(([name, path]) => [
    `## ${name}`,
    ...sectionsOf(program.getTypeChecker(), program.getSourceFile(path), flags),
  ]);
  return [INTRODUCTION, ...sections].join('\n\n');
}

function sectionsOf(checker, file, flags) {
  const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(file));
  const isValue = (symbol) => !(original(symbol).flags & IS_TYPE);
  /** By the name that each is shown under. It grows as types are met that are not exported. */
  const names = new Map([...exported.filter(isValue), ...exported].map((symbol) => [original(symbol), symbol.name]));
  const docOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker));

  function noteNamesIn(node) {
    const symbol = ts.isIdentifier(node) && node.symbol && original(node.symbol);
    if (symbol && symbol.flags & IS_TYPE && isOurs(symbol) && !names.has(symbol)) names.set(symbol, symbol.name);
    ts.forEachChild(node, noteNamesIn);
  }

  const renamed = (text) =>
    [...names].reduce((all, [symbol, name]) => all.replace(new RegExp(`\\b${symbol.name}\\b`, 'g'), name), text);

  function textOf(type, format = 0) {
    // These two are made from the options' declarations, which are no concern of the reader's.
    const made = checker.getNonNullableType(type);
    if (['Given', 'Checked'].includes(made.aliasSymbol?.name)) return `{ ${membersOf(made).map(fieldOf).join('; ')} }`;
    noteNamesIn(checker.typeToTypeNode(type, undefined, IN_FULL | format));
    return renamed(checker.typeToString(type, undefined, IN_FULL | format));
  }

  /** A member's or a parameter's name and type. */
  function partsOf(symbol) {
    const { valueDeclaration: node } = symbol;
    const isParameter = node && ts.isParameter(node);
    const isOptional = isParameter ? checker.isOptionalParameter(node) : symbol.flags & ts.SymbolFlags.Optional;
    const text = textOf(checker.getTypeOfSymbol(symbol));
    const name = isParameter && !ts.isIdentifier(node.name) ? 'options' : symbol.name;
    return isOptional
      ? [`${name}?`, text.replace(/ \| undefined$/, '').replace(/^\((\(.*=>.*)\)$/, '$1')]
      : [name, text];
  }

  const fieldOf = (symbol) => partsOf(symbol).join(': ');

  function signatureOf(name, signature) {
    const generics = signature.declaration.typeParameters?.map((each) => each.getText()).join(', ');
    const parameters = signature.parameters.map(fieldOf).join(', ');
    return `function ${name}${generics ? `<${generics}>` : ''}(${parameters}): ${textOf(signature.getReturnType())};`;
  }

  /** An option's declaration has a `schema`. */
  function flagOf(member) {
    const [declaration] = member.declarations;
    const isOption =
      ts.isObjectLiteralExpression(declaration.parent) && checker.getTypeAtLocation(declaration).getProperty('schema');
    const flag = `--${member.name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    return isOption && new RegExp(`${flag}(?![\\w-])`).test(flags) ? code(flag) : '';
  }

  const rowOf = (member) => [
    ...partsOf(member).map(code),
    [flagOf(member), prose(docOf(member))].filter(Boolean).join('. '),
  ];

  function bodyOf(symbol, name) {
    if (!(symbol.flags & IS_TYPE)) {
      const type = checker.getTypeOfSymbol(symbol);
      const forms = type.getCallSignatures().map((each) => signatureOf(name, each));
      return [fenced(forms.join('\n') || `const ${name}: ${textOf(type)};`)];
    }
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (type.isUnion() || checker.isArrayLikeType(type) || membersOf(type).length === 0)
      return [fenced(`type ${name} = ${textOf(type, ts.TypeFormatFlags.InTypeAlias)};`)];
    const base = type.getBaseTypes()?.find((each) => names.has(each.symbol));
    const own = membersOf(type).filter(
      (member) => base?.getProperty(member.name)?.declarations[0] !== member.declarations[0],
    );
    const rest = base && `It also has the members of [${textOf(base)}](#${names.get(base.symbol).toLowerCase()}).`;
    return [table(['Member', 'Type', 'Notes'], own.map(rowOf)), rest];
  }

  const sections = [];
  for (const [symbol, name] of names) sections.push(`### ${name}`, docOf(symbol), ...bodyOf(symbol, name));
  return sections.filter(Boolean);
}
