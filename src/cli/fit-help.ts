import type { Command, Option } from 'commander';
import { CONSTRAINT_OPTIONS } from '../constraints/options.js';
import { FILTER_OPTIONS } from '../filters/index.js';
import { METHOD_OPTIONS } from '../methods/index.js';
import { READ_OPTIONS } from '../readers/options.js';
import { EXPORT_CHOICES } from '../writers/options.js';
import { FIT_SERVING } from './serving.js';

const EXAMPLES = `Examples:
  tilefit fit survey.laz --export dem.tif --export hillshade.png
  tilefit fit flight.laz -o site --serve
  tilefit fit soundings.csv --crs EPSG:32632 --z-scale -1 --clean -o seabed
  tilefit fit shots.gpkg --breaklines kerbs.dxf --water ponds.shp -o site
  tilefit fit gauges.csv --floor 0 -o rain
`;

const RUNNING = 'Running the job:';
/** In the order that they are shown. An option that is in two goes in the later, and one in none is about running the job. */
const GROUPS: Record<string, string[]> = {
  'Output:': ['output', 'export', ...Object.keys(EXPORT_CHOICES)],
  'Reading the points:': [...Object.keys(READ_OPTIONS), 'keepStrays'],
  'Filtering the points:': Object.keys(FILTER_OPTIONS),
  'Shaping the surface:': ['maxGap', 'clip', ...Object.keys(CONSTRAINT_OPTIONS)],
  [RUNNING]: [],
  'Watching it in a browser:': Object.keys(FIT_SERVING),
  'Methods, which choose their own settings unless told:': Object.keys(METHOD_OPTIONS),
};

/** Leads with examples, and groups the flags. */
export function groupHelp(command: Command): void {
  const headings = Object.keys(GROUPS);
  const headingOf = (option: Option): string =>
    headings.findLast((each) => GROUPS[each].includes(option.attributeName())) ?? RUNNING;
  const rankOf = (option: Option): number => headings.indexOf(headingOf(option));
  for (const option of command.options) option.helpGroup(headingOf(option));
  (command.options as Option[]).sort((a, b) => rankOf(a) - rankOf(b));
  command.addHelpText('before', EXAMPLES);
}
