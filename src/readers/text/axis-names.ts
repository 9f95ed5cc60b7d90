// What a column's heading says about its axis.

/** `axis` is 0 to 2 for x, y and z. The lower the `rank`, the surer the name. */
export interface AxisName {
  axis: number;
  rank: number;
  /** It is a longitude or a latitude. */
  isAngle: boolean;
}

export const RANK = { usual: 0, translated: 1, partOfName: 2, initialInName: 3 } as const;

/** Lower case, and without accents, which files often drop. */
const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

const NAMES: [AxisName, string][] = [
  [{ axis: 0, rank: RANK.usual, isAngle: false }, 'x e east easting eastings rechtswert'],
  [{ axis: 1, rank: RANK.usual, isAngle: false }, 'y n north northing northings hochwert'],
  [{ axis: 2, rank: RANK.usual, isAngle: false }, 'z h elev elevation height alt altitude depth level rl'],
  [{ axis: 0, rank: RANK.usual, isAngle: true }, 'lon long lng longitude'],
  [{ axis: 1, rank: RANK.usual, isAngle: true }, 'lat latitude'],
  [
    { axis: 0, rank: RANK.translated, isAngle: false },
    `rechts rw ost ostwert este leste est oost øst oest østing östlig öster itä itäkoordinaatti wschód východ kelet doğu
     sağa timur восток схід изток ανατολή شرق 东 東 东坐标 東坐標 東座標 横坐标`,
  ],
  [
    { axis: 1, rank: RANK.translated, isAngle: false },
    `hoch hw nord nordwert norte noord norr nording nordlig pohjoinen pohjoiskoordinaatti północ sever észak kuzey yukarı
     yukari utara север північ βορράς شمال 北 北坐标 北坐標 北座標 纵坐标`,
  ],
  [
    { axis: 2, rank: RANK.translated, isAngle: false },
    `ht hgt ele höhe hoehe tiefe cota elevación elevação altura altitud profundidad profundidade cote hauteur profondeur
     quota altezza altitudine elevazione profondità hoogte diepte høyde højde höjd kote dybde djup korkeus syvyys wysokość
     rzędna głębokość výška hloubka magasság kot yükseklik rakım derinlik elevasi tinggi ketinggian kedalaman высота
     отметка глубина висота глибина υψόμετρο βάθος ارتفاع 高程 海拔 高度 水深 深度 标高 標高 표고 고도 수심`,
  ],
  [
    { axis: 0, rank: RANK.translated, isAngle: true },
    `lons longs länge laenge längengrad laengengrad longitud longitudine lengtegraad lengdegrad længdegrad pituusaste długość délka
     hosszúság boylam bujur долгота довгота μήκος 经度 經度 経度 东经 東経 경도`,
  ],
  [
    { axis: 1, rank: RANK.translated, isAngle: true },
    `lats breite breitengrad latitud latitudine breedtegraad breddegrad leveysaste szerokość šířka szélesség enlem lintang
     широта πλάτος 纬度 緯度 北纬 北緯 위도`,
  ],
];

const FILLER =
  /^(m|ft|usft|km|deg|dd|degrees?|met(er|re)s?|feet|coords?|coordinates?|point|pos|utm|wgs|wgs84|decimal)$/;
/** With one of these, a column says something about an axis, and is not the axis. */
const QUALIFIER =
  /^(sd|std|stdev|stddev|dev|sig|sigma|err|error|acc|accuracy|prec|precision|rms|unc|uncertainty|var|variance|res|residual|delta|diff|offset|shift|vel|velocity|speed|normal|id|flag|quality|antenna|ant|instrument|rod|pole|prism|target|geoid)$/;
/** Names that are written together with other words, as in "gpslatitude", "xcoord" and "北坐标值". */
const GLUED =
  /(l(?:at|ong)itude|altitude|easting|northing|elevation)|^(?:gps|utm|geo|dec|coord|pos)?([xyz]|lat|long?|lng|alt|elev)(?:coord|pos|utm|dd|deg|dec|wgs|坐标|坐標|座標|좌표)?$|([东東北](?=[坐座])|[经經経纬緯]度|高程|[标標]高|水深)/u;

let byWord: Map<string, AxisName> | undefined;

function nameOfWord(word: string): AxisName | undefined {
  byWord ??= new Map(
    NAMES.flatMap(([name, words]) =>
      folded(words)
        .split(/\s+/)
        .map((each) => [each, name] as const),
    ),
  );
  return byWord.get(word);
}

export function wordsOf(heading: string): string[] {
  const spaced = heading.replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, ' ').replace(/º/g, '°');
  return folded(spaced).match(/[\p{L}\d]+/gu) ?? [];
}

/** The axis that a heading names, ignoring case and units. */
export function axisNameOf(heading: string): AxisName | undefined {
  const name = nameOfHeading(heading);
  return name && name.axis < 2 && isInDegrees(heading) ? { ...name, isAngle: true } : name;
}

export function isInDegrees(unit: string): boolean {
  return /[°º](?! ?[CF])/.test(unit) || wordsOf(unit).some((word) => /^deg(rees?)?[nsew]?$/.test(word));
}

function nameOfHeading(heading: string): AxisName | undefined {
  const words = wordsOf(heading.replace(/[([（].*/, '')).filter((word) => !FILLER.test(word));
  const names = words.map(nameOfWord);
  const meant = namesWithin(heading);
  if (names.length === 0 || names.includes(undefined)) return meant;
  const [first] = names as AxisName[];
  // Geodesists call the northing X, and say so as "X (north)".
  if (meant && meant.axis < 2 && words.some((word) => word === 'x' || word === 'y'))
    return { ...meant, rank: RANK.usual };
  // "Latitude N" and "Easting X" name one axis twice.
  if (names.some((name) => name!.axis !== first.axis)) return meant;
  return {
    axis: first.axis,
    rank: Math.max(...names.map((name) => name!.rank)),
    isAngle: names.some((name) => name!.isAngle),
  };
}

/** The axis among other words. A whole word counts for more than an initial, and that for more than x or y. */
function namesWithin(heading: string): AxisName | undefined {
  const words = wordsOf(heading).flatMap((word) => word.match(/\p{L}+/gu) ?? []);
  if (words.some((word) => QUALIFIER.test(word))) return undefined;
  const known = words.map((word) => (nameOfWord(word) ? word : (GLUED.exec(word)?.slice(1).find(Boolean) ?? '')));
  const hasLetter = known.some((word) => /^[xyz]$/.test(word));
  const kinds = [/^(?![xyzenh]$)./u, /^z$/, /^[en]$/, /^[xyh]$/];
  const [surest] = kinds.map((kind) => known.filter((word) => kind.test(word))).filter(({ length }) => length > 0);
  const names = (surest as string[] | undefined)?.map((word) => nameOfWord(word)!) ?? [];
  if (names.length === 0 || names.some(({ axis }) => axis !== names[0].axis)) return undefined;
  const isInitial = /^[enh]$/.test(surest[0]) && !hasLetter;
  return { ...names[0], rank: isInitial ? RANK.initialInName : RANK.partOfName };
}
