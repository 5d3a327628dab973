// The OpenCL sweep on PoCL against the CPU's, by CPU time, and the part of it that is the host's.
import { existsSync } from 'node:fs';
import { formatCount, formatDuration, formatNumber } from '../../dist/support/format.js';
import { PAPER_MODELS } from '../../dist/model/parameters.js';
import { inChild } from './child.js';
import { table, times } from './markdown.js';
import { MILLION, workloadOf } from './workloads.js';

const ROUNDS = new Map([
  [MILLION, 7],
  [10 * MILLION, 2],
]);

export async function sweepTime() {
  if (!existsSync('/etc/OpenCL/vendors/pocl.icd')) return 'This needs PoCL, on Linux.';
  const env = { OCL_ICD_VENDORS: 'pocl.icd', POCL_MAX_PTHREAD_COUNT: '1' };
  const rows = [];
  for (const [n, rounds] of ROUNDS) {
    for (const model of PAPER_MODELS) {
      const found = inChild('timeSweep', await workloadOf(n, model), rounds, { env });
      rows.push([
        `\`${model}\`, ${formatCount(n)}`,
        ...[found.cpu, found.opencl].map(formatDuration),
        times(found.ratio),
        formatDuration(found.host),
        formatDuration(found.planning),
        ...[found.error, found.bound].map((value) => formatNumber(value / n, 2)),
      ]);
    }
  }
  const heading = [
    'cpu fast',
    'opencl fast',
    'Ratio',
    "Host's share",
    'Planning',
    'Error',
    'Bound',
  ];
  return table([['One evaluation', ...heading], ...rows]);
}
