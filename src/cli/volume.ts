import { measureVolume, VOLUME_OPTIONS, type VolumeOptions, type VolumeResult } from '../api/volume.js';
import { grouped, short } from '../core/words.js';
import { commandWith, interruptible, JSON_OPTION, printJson, warn } from './command.js';
import { labelled } from './describe.js';

const CUBIC_FEET_A_YARD = 27;
const COLUMNS = ['cut', 'fill', 'net', 'area', 'uncovered'] as const;

export const volumeCommand = commandWith('volume', 'measure the cut and fill between the surface and a base', {
  ...VOLUME_OPTIONS,
  ...JSON_OPTION,
})
  .argument('<store>')
  .action(async (store: string, { json, ...options }: VolumeOptions & { json?: boolean }) => {
    const result = await interruptible((signal) => measureVolume(store, { ...options, signal }));
    warn(result.warnings);
    if (json) return printJson(result);
    const heading = `${store} over ${options.base === 'rim' ? 'the rim' : options.base}, where fill is above it and cut below`;
    const units = result.units ? '' : ', in the units of x, y and z';
    process.stdout.write(`${heading}${units}:\n${describeTotal(result)}${tableOf(result)}`);
  });

/** To five figures, or the nearest whole number. */
function figure(value: number, largest: number): string {
  const decimals = Math.min(Math.max(4 - Math.floor(Math.log10(largest || 1)), 0), 20);
  const [whole, part] = Math.abs(value).toFixed(decimals).split('.') as [string, string?];
  return `${value < 0 && Number(value.toFixed(decimals)) ? '-' : ''}${grouped(Number(whole))}${part ? `.${part}` : ''}`;
}

function describeTotal({ cut, fill, net, area, uncovered, units }: VolumeResult): string {
  const most = Math.max(cut, fill);
  const inYards = (volume: number): string =>
    units?.volume.includes('ft') ? ` (${figure(volume / CUBIC_FEET_A_YARD, most / CUBIC_FEET_A_YARD)} yd³)` : '';
  const ofVolume = (volume: number): string =>
    `${figure(volume, most)} ${units?.volume ?? ''}`.trim() + inYards(volume);
  const ofArea = (size: number): string => `${figure(size, area + uncovered)} ${units?.area ?? ''}`.trim();
  return labelled({
    cut: ofVolume(cut),
    fill: ofVolume(fill),
    net: ofVolume(net),
    area: ofArea(area),
    uncovered: ofArea(uncovered),
  });
}

function tableOf({ polygons }: VolumeResult): string {
  if (polygons.length < 2) return '';
  const rows = polygons.map((each, i) => {
    const [west, south, east, north] = each.bounds;
    const figures = COLUMNS.map((name, k) =>
      figure(each[name], k < 3 ? Math.max(each.cut, each.fill) : each.area + each.uncovered),
    );
    return [
      String(i + 1),
      ...figures,
      [west + east, south + north].map((sum) => short(Number((sum / 2).toPrecision(8)))).join(' '),
    ];
  });
  const table = [['polygon', ...COLUMNS, 'around'], ...rows];
  const widths = table[0].map((_, k) => table.reduce((most, row) => Math.max(most, row[k].length), 0));
  return `\n${table.map((row) => `  ${row.map((cell, k) => cell.padStart(widths[k])).join('  ')}\n`).join('')}`;
}
