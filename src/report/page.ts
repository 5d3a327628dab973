// One self-contained page: findings first, then sections of figures and tables.
import { writeAtomically } from '../support/files.js';
import { VERSION } from '../support/version.js';
import type { Chart, Layer } from './chart.js';
import { drawChart, type Size } from './draw.js';
import { markup, Markup, type HtmlContent } from './html.js';
import { STYLE } from './style.js';

/** Reads as "`value` `meaning`", with `detail` below. */
export interface Finding {
  value: string;
  meaning: string;
  detail: string;
}

export interface Figure {
  title: string;
  chart: Chart;
  /** How to read it. */
  note?: string;
}

export interface PageTable {
  header: string[];
  rows: string[][];
  /** The columns after these hold numbers. */
  textColumns: number;
}

/** Several values stand one to a line. */
export type Fact = [name: string, value: string | readonly string[]];

export interface Section {
  title: string;
  text?: string;
  table?: PageTable;
  figures?: Figure[];
  /** Each figure's share of a wide page. Default `half`. */
  layout?: FigureLayout;
  facts?: Fact[];
}

/** Every string is plain text. */
export interface Report {
  kind: string;
  /** The main finding, as a sentence. */
  headline: string;
  lead: string;
  findings: Finding[];
  warnings: readonly string[];
  /** Explains the technical names in the warnings. */
  glossary?: string;
  /** Stands beside the findings. */
  figure?: Figure;
  sections: Section[];
}

type FigureLayout = 'full' | 'half' | 'third';

const SIZES = {
  full: { width: 1000, height: 250 },
  opening: { width: 430, height: 270 },
  half: { width: 430, height: 210 },
  third: { width: 320, height: 110 },
  phone: { width: 360, height: 200 },
} satisfies Record<string, Size>;

/** Even if markup did get in, a browser would run nothing and fetch nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

export async function writeReport(path: string, report: Report): Promise<void> {
  const { kind, headline, lead, findings, warnings, figure } = report;
  const opening = figure && (await figureOf(figure, 'opening', 'opening'));
  const sections = await Promise.all(report.sections.map(sectionOf));
  const page = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${kind}: ${headline}</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
</head>
<body>
<main>
<p class="kind">${kind}</p>
<h1>${headline}</h1>
<p class="lead">${lead}</p>
<div class="opening"><div>
<ul class="findings">${findings.map(findingOf)}</ul>
${warnings.length > 0 && warningsOf(report)}
</div>${opening}</div>
${sections}
</main>
<footer>Written by hawkes-mcmc ${VERSION}.</footer>
</body>
</html>
`;
  writeAtomically(path, page.source);
}

function findingOf({ value, meaning, detail }: Finding): Markup {
  return markup`<li><strong>${value}</strong> ${meaning}<p>${detail}</p></li>\n`;
}

function warningsOf({ warnings, glossary }: Report): Markup {
  const items = warnings.map((warning) => markup`<li>${warning}</li>`);
  const note = glossary && markup`<p class="note">${glossary}</p>`;
  return markup`<aside class="warnings"><h2>Read with care</h2><ul>${items}</ul>${note}</aside>`;
}

async function sectionOf(section: Section, index: number): Promise<Markup> {
  const { title, text, table, figures = [], layout = 'half', facts } = section;
  const drawn = await Promise.all(
    figures.map((figure, k) => figureOf(figure, layout, `figure-${index}-${k}`)),
  );
  const terms = facts?.map(factOf);
  const parts: HtmlContent = [
    text && markup`<p>${text}</p>`,
    table && tableOf(table),
    drawn.length > 0 && markup`<div class="${layout}">${drawn}</div>`,
    terms && markup`<dl>${terms}</dl>`,
  ];
  return markup`<section><h2>${title}</h2>${parts}</section>\n`;
}

function factOf([name, value]: Fact): Markup {
  const lines = [value].flat().map((text) => markup`<div>${text}</div>`);
  return markup`<dt>${name}</dt><dd>${lines}</dd>\n`;
}

function tableOf({ header, rows, textColumns }: PageTable): Markup {
  const kindOf = (column: number) => (column < textColumns ? 'text' : 'number');
  const names = header.map((name, i) => markup`<th class="${kindOf(i)}">${name}</th>`);
  const cellOf = (cell: string, i: number) =>
    markup`<td class="${kindOf(i)}" data-column="${header[i]}">${cell}</td>`;
  const body = rows.map((row) => markup`<tr>${row.map(cellOf)}</tr>\n`);
  return markup`<div class="table"><table>
<thead><tr>${names}</tr></thead><tbody>${body}</tbody></table></div>`;
}

async function figureOf(figure: Figure, size: keyof typeof SIZES, id: string): Promise<Markup> {
  const { title, chart, note } = figure;
  let drawing = await drawChart(chart, SIZES[size], id);
  if (size === 'full') {
    // Shrunk to a phone's width, its labels could not be read.
    const small = await drawChart(chart, SIZES.phone, `${id}-phone`);
    drawing = markup`<div class="on-desk">${drawing}</div><div class="on-phone">${small}</div>`;
  }
  const keys = chart.layers.filter(({ label, rows }) => label && rows.length > 0).map(keyOf);
  const legend = keys.length > 0 && markup`<div class="legend">${keys}</div>`;
  return markup`<figure><figcaption><h3>${title}</h3>${legend}</figcaption>
<div role="img" aria-label="Chart: ${title}">${drawing}</div>
${note && markup`<p class="note">${note}</p>`}</figure>\n`;
}

function keyOf({ mark, colour, opacity = 1, dashed, label }: Layer): Markup {
  const style = `color: ${colour}; opacity: ${opacity}`;
  const swatch = markup`<i class="key ${mark} ${dashed && 'dashed'}" style="${style}"></i>`;
  return markup`<span>${swatch}${label}</span>`;
}
