// Which OpenCL devices there are, and which of them to use.
import { existsSync } from 'node:fs';
import { checkInteger } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import { loadAddon, type Device } from './addon.js';
import type { Precision } from './options.js';

export type { Device };

export const NO_DEVICE_REMEDY =
  "Install your GPU's OpenCL driver (or PoCL, which runs OpenCL on the CPU)";

// Linux's doors to a GPU: NVIDIA, AMD, any other with a render node, WSL, Jetson, Mali and Adreno.
const GPU_DEVICE_FILES = ['nvidiactl', 'kfd', 'dri', 'dxg', 'nvmap', 'mali0', 'kgsl-3d0'];

// A maker's own driver is preferred to these, and the first of them to the second.
const MESA_PLATFORMS = ['rusticl', 'Clover'];

/** The OpenCL devices that this process can see. There are none without an OpenCL library. */
export async function listDevices(): Promise<Device[]> {
  return loadAddon().listDevices();
}

/** GPUs first, those with their own memory before the rest, then by driver, memory and index. */
export function bestFirst(devices: readonly Device[]): Device[] {
  const byType = ({ type }: Device) => ['gpu', 'accelerator', 'cpu'].indexOf(type);
  const byDriver = ({ platform }: Device) => MESA_PLATFORMS.indexOf(platform);
  return devices.toSorted(
    (a, b) =>
      byType(a) - byType(b) ||
      Number(a.integrated) - Number(b.integrated) ||
      byDriver(a) - byDriver(b) ||
      b.memory - a.memory,
  );
}

/**
 * The best first, and each GPU once. Two drivers can list the same one, and not all tell where it
 * is plugged in, so a maker's GPUs are all taken from the platform that has the best of them.
 */
export function distinctDevices(devices: readonly Device[]): Device[] {
  const ranked = bestFirst(devices);
  const platformFor = (gpu: Device) =>
    ranked.find(({ type, vendor }) => type === 'gpu' && vendor === gpu.vendor)?.platform;
  return ranked.filter(
    (device) => device.type !== 'gpu' || device.platform === platformFor(device),
  );
}

/** False where the system shows that there is none, which spares the drivers' slow start. */
export function mayHaveGpu(): boolean {
  if (process.platform !== 'linux' || process.env.HAWKES_OPENCL_LIBRARY) return true;
  return GPU_DEVICE_FILES.some((name) => existsSync(`/dev/${name}`));
}

/** The devices with these indices, or the best one. */
export async function chooseDevices(
  indices: readonly number[] | undefined,
  precision: Precision,
): Promise<Device[]> {
  const wanted = indices === undefined ? undefined : checkIndices(indices);
  const devices = await listDevices();
  if (devices.length === 0) {
    throw new InputError(`There is no OpenCL device. ${NO_DEVICE_REMEDY}, or use --backend cpu.`);
  }
  const ranked = bestFirst(devices);
  const chosen = wanted?.map((index) => deviceAt(devices, index)) ?? [
    ranked.find((device) => canDo(device, precision)) ?? ranked[0],
  ];
  const unable = chosen.find((device) => !canDo(device, precision));
  if (unable) {
    throw new InputError(
      `OpenCL device ${nameOf(unable)} has no double precision. ` +
        'Use --precision single, another device, or --backend cpu.',
    );
  }
  return chosen;
}

function checkIndices(indices: unknown): number[] {
  if (!Array.isArray(indices) || indices.length === 0) {
    throw new InputError('devices must be a list of one or more indices, such as [0, 1].');
  }
  const checked = Array.from(indices, (index) => checkInteger('A device index', index, 0));
  const repeated = checked.find((index, place) => checked.indexOf(index) !== place);
  if (repeated !== undefined) {
    throw new InputError(`Device ${repeated} is given twice. Name each device once.`);
  }
  return checked;
}

function deviceAt(devices: readonly Device[], index: number): Device {
  if (index < devices.length) return devices[index];
  throw new InputError(
    `There is no OpenCL device ${index}. Choose from ${devices.map(nameOf).join(', ')}.`,
  );
}

export function canDo(device: Device, precision: Precision): boolean {
  return precision === 'single' || device.fp64;
}

export function nameOf({ index, name }: Device): string {
  return `${index} (${name})`;
}
