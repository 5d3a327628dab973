// Measures the benchmarks and prints them. Those that docs/evidence.md marks are written into it.
//   npm run bench [-- SECTION …]
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import * as prettier from 'prettier';
import { loadAddon } from '../dist/engine/addon.js';
import { listDevices } from '../dist/index.js';
import { agreement, analyses } from './likelihood/analyses.js';
import { effectiveSamples } from './likelihood/effective-samples.js';
import { eighths } from './likelihood/eighths.js';
import { headline, variations } from './likelihood/headline.js';
import { heavyTails } from './likelihood/heavy-tails.js';
import { hotLoops } from './likelihood/hot-loops.js';
import { devices, shards } from './likelihood/scaling.js';
import { memory, sizes } from './likelihood/sizes.js';
import { sweepTime } from './likelihood/sweep-time.js';
import { DATA_NAME } from './likelihood/workloads.js';

const PAGE = fileURLToPath(new URL('../docs/evidence.md', import.meta.url));

const processor = () => `${cpus()[0].model}, ${availableParallelism()} cores`;

async function machine() {
  const names = (await listDevices()).map(({ name, platform }) => `${name} (${platform})`);
  return (
    `${processor()}, ${loadAddon().instructionSets().at(-1)}, ` +
    `${Math.round(totalmem() / 2 ** 30)} GiB; Node.js ${process.versions.node}; ` +
    `OpenCL: ${names.join(', ') || 'none'}. Events: ${DATA_NAME}.`
  );
}

/** What one of the scripts beside this one prints. */
function printedBy(name, ...args) {
  const path = fileURLToPath(new URL(`${name}.js`, import.meta.url));
  return execFileSync(process.execPath, [path, ...args], { encoding: 'utf8' }).trimEnd();
}

const script =
  (name, ...args) =>
  () =>
    ['```text', printedBy(name, ...args), '```'].join('\n');

const SECTIONS = {
  machine,
  headline,
  variations,
  analyses,
  agreement,
  sizes,
  memory,
  tails: heavyTails,
  devices,
  shards,
  eighths,
  slices: () => printedBy('slices'),
  ranks: script('cluster'),
  loops: hotLoops,
  samplers: effectiveSamples,
  reading: script('reading'),
  epidemic: script('epidemic'),
  fit: script('fit', 'speed'),
  network: script('network'),
  sweep: sweepTime,
};

async function writeSection(name, text) {
  const between = new RegExp(`(<!-- ${name} -->)[^]*?(<!-- end -->)`);
  const page = readFileSync(PAGE, 'utf8').replace(between, (_, start, end) =>
    [start, text, end].join('\n\n'),
  );
  const style = await prettier.resolveConfig(PAGE);
  writeFileSync(PAGE, await prettier.format(page, { ...style, filepath: PAGE }));
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = wanted.find((name) => !(name in SECTIONS));
if (unknown) {
  console.error(`There is no section ${unknown}. Choose from ${Object.keys(SECTIONS).join(', ')}.`);
  process.exit(2);
}
for (const name of wanted) {
  const start = performance.now();
  const text = await SECTIONS[name]();
  console.log(`## ${name} (${Math.round((performance.now() - start) / 1000)} s)\n\n${text}\n`);
  await writeSection(name, text);
}
