// The likeliest tree of a small outbreak.
import { counted } from '../data/cells/wording.js';
import type { Fit } from '../findings/fit.js';
import { formatCount } from '../support/format.js';
import { extent } from '../math/statistics.js';
import { sum } from '../math/vectors.js';
import type { RunRecord } from '../run/record.js';
import { COLOURS, dots, type Layer, type Style } from './chart.js';
import { timeAxis } from './figures.js';
import type { Section } from './page.js';

/** The first whose `least` a link's probability reaches is its style. */
const LINKS: (Style & { least: number })[] = [
  { least: 0.5, colour: COLOURS.blue, size: 1.5, label: 'Link of 50% or more' },
  { least: 0.2, colour: COLOURS.sky, size: 1, label: '20% to 50%' },
  { least: 0, colour: COLOURS.grey, size: 0.8, dashed: true, label: 'Less' },
];

/** None if the events are too many for a tree, or none of them has a source. */
export function treeSections({ tree }: Fit, { input, units }: RunRecord): Section[] {
  const linked = tree ? [...tree.t.keys()].filter((i) => tree.source[i] >= 0) : [];
  if (!tree || linked.length === 0) return [];
  const { t, source, probability, imported } = tree;
  const { axis, at } = timeAxis(input.timeOrigin, units.time);
  const [x, y] = [t.map(at), layOut(source)];
  const links = LINKS.map((style): Layer => {
    const own = linked.filter((i) => LINKS.find(({ least }) => probability[i] >= least) === style);
    const rows = own.map((i) => ({ x: x[source[i]], y: y[source[i]], x2: x[i], y2: y[i] }));
    return { mark: 'rule', rows, ...style };
  });
  const points = (isOwn: (i: number) => boolean, style: Style) => {
    const [ownX, ownY] = [x, y].map((column) => column.filter((_, i) => isOwn(i)));
    return dots(ownX, ownY, style);
  };
  const layers = [
    ...links,
    points((i) => source[i] >= 0, { colour: COLOURS.ink, size: 4, label: 'Triggered' }),
    points((i) => source[i] < 0 && !imported?.[i], { colour: COLOURS.red, label: 'No source' }),
    points((i) => Boolean(imported?.[i]), { colour: COLOURS.green, size: 6, label: 'Imported' }),
  ].filter(({ rows }) => rows.length > 0);
  const height = extent(y)[1] + 1;
  const figure = {
    title: 'The likeliest tree',
    chart: {
      x: axis,
      y: { title: '', kind: 'hidden' as const, domain: [-1, height] as [number, number] },
      aspect: Math.min(0.9, Math.max(0.25, height / 250)),
      layers,
    },
    note: 'A dot is an event, joined to its likeliest source. Height only keeps the branches apart.',
  };
  const text =
    `The tree has ${counted(linked.length, 'link')}. If the model holds, about ` +
    `${formatCount(sum(linked.map((i) => probability[i])))} of them are right, so it is one ` +
    "account among many. sources.csv lists each event's likeliest sources with their probabilities.";
  return [{ title: 'Who infected whom', text, layout: 'full', figures: [figure] }];
}

/** Each event's height. The leaves have one each, and a source stands midway between its offspring. */
function layOut(source: readonly number[]): number[] {
  const offspring = Map.groupBy(source.keys(), (i) => source[i]);
  const heights = source.map(() => 0);
  let leaves = 0;
  const place = (i: number): number => {
    const below = offspring.get(i)?.map(place);
    return (heights[i] = below ? (below[0] + below.at(-1)!) / 2 : leaves++);
  };
  offspring.get(-1)!.forEach(place);
  return heights;
}
