import type { Device } from '../../engine/devices.js';
import { formatCount } from '../../support/format.js';
import type { Command } from '../commander.js';
import { addExamples, jsonOption } from '../flags.js';
import { formatTable, print, printJson } from '../output.js';

export function define(command: Command): void {
  command.addOption(jsonOption()).action(run);
  addExamples(command, 'hawkes devices');
}

async function run(flags: { json?: boolean }): Promise<void> {
  const { loadAddon } = await import('../../engine/addon.js');
  const { chooseGpu, LEAST_EVENTS_FOR_GPU } = await import('../../engine/auto-device.js');
  const { listDevices, NO_DEVICE_REMEDY } = await import('../../engine/devices.js');
  const instructionSets = loadAddon().instructionSets();
  const { usableThreads } = await import('../../engine/allocation.js');
  const threads = usableThreads();
  const devices = await listDevices();
  if (flags.json) {
    return printJson({ cpu: { threads, instruction_sets: instructionSets }, devices });
  }

  const eventCount = LEAST_EVENTS_FOR_GPU.fast;
  const { gpu, notice } = await chooseGpu({
    method: 'fast',
    precision: 'single',
    threads,
    eventCount,
  });
  print(`CPU: ${threads} ${threads === 1 ? 'thread' : 'threads'}; ${instructionSets.join(', ')}\n`);
  print(devices.length > 0 ? formatDevices(devices) : `No OpenCL device. ${NO_DEVICE_REMEDY}.`);
  if (notice) print(`\n${notice}`);
  const choice = gpu ? `device ${gpu.index} from ${formatCount(eventCount)} events on` : 'the CPU';
  print(`\n--backend auto takes ${choice}.`);
}

function formatDevices(devices: readonly Device[]): string {
  const rows = devices.map(({ index, name, platform, type, memory, fp64 }) => [
    String(index),
    name,
    platform,
    type,
    fp64 ? 'single, double' : 'single',
    `${(memory / 2 ** 30).toFixed(1)} GiB`,
  ]);
  return formatTable([['device', 'name', 'platform', 'type', 'precision', 'memory'], ...rows], 5);
}
