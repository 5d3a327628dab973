// Turns --gpus, --devices and --gpus-per-chain into groups of devices, each for one likelihood.
import { checkInteger } from '../support/checks.js';
import { InputError } from '../support/errors.js';
import type { Turn } from './allocation.js';
import { chooseGpu, type Job } from './auto-device.js';
import {
  canDo,
  chooseDevices,
  distinctDevices,
  listDevices,
  nameOf,
  type Device,
} from './devices.js';
import type { Backend } from './options.js';

export interface DeviceRequest extends Job {
  backend: Backend;
  gpus?: number | 'all';
  devices?: readonly number[];
  /** Default: all the devices form one group. */
  gpusPerChain?: number;
}

export interface DeviceGroups {
  /** Indices of devices. There is no group if the back end is not OpenCL. */
  groups: number[][];
  notice?: string;
}

/** `turn` is this process's place among those that see the same devices. */
export async function groupDevices(request: DeviceRequest, turn: Turn): Promise<DeviceGroups> {
  if (!wantsDevices(request)) {
    const { gpu, notice } = request.backend === 'auto' ? await chooseGpu(request, turn.index) : {};
    return { groups: gpu ? [[gpu.index]] : [], notice };
  }
  const devices = await takeDevices(request, turn);
  const size = request.gpusPerChain ?? devices.length;
  if (devices.length % size !== 0) {
    throw new InputError(
      `--gpus-per-chain is ${size}, which does not divide the ${devices.length} in use. ` +
        `Give a multiple of ${size} with --gpus or --devices.`,
    );
  }
  const groups = Array.from({ length: devices.length / size }, (_, k) =>
    devices.slice(k * size, (k + 1) * size).map(({ index }) => index),
  );
  const others = devices.filter(({ type }) => type !== 'gpu');
  if (request.gpus === undefined || others.length === 0) return { groups };
  const kinds = [...new Set(others.map(({ name }) => name))].join(', ');
  const indices = others.map(({ index }) => index).join(', ');
  return { groups, notice: `For want of GPUs, using other OpenCL devices: ${indices} (${kinds}).` };
}

function wantsDevices(request: DeviceRequest): boolean {
  const { backend, gpus, devices, gpusPerChain = 1 } = request;
  if (gpus !== undefined && devices !== undefined) {
    throw new InputError('Give --gpus or --devices, not both.');
  }
  if (gpus === undefined && devices === undefined && gpusPerChain === 1) {
    return backend === 'opencl';
  }
  if (backend === 'auto' || backend === 'opencl') return true;
  throw new InputError(`The ${backend} back end takes no devices. Use --backend opencl.`);
}

async function takeDevices(request: DeviceRequest, turn: Turn): Promise<Device[]> {
  const { precision, devices, gpusPerChain = 1, gpus = gpusPerChain } = request;
  // This also explains why, if there is no device that will do.
  const named = await chooseDevices(devices, precision);
  if (devices) return dealOut(named, turn);
  const able = distinctDevices(await listDevices()).filter((device) => canDo(device, precision));
  const real = able.filter(({ type }) => type === 'gpu');
  if (gpus === 'all') return dealOut(real.length > 0 ? real : able, turn);
  if (checkInteger('gpus', gpus, 1) > able.length) {
    const which = precision === 'double' ? ' with double precision' : '';
    throw new InputError(
      `${gpus} devices are asked for, but OpenCL has only these${which}: ` +
        `${able.map(nameOf).join(', ')}. Ask for fewer, or for --gpus all.`,
    );
  }
  const pool = real.length >= gpus ? real : able;
  return Array.from({ length: gpus }, (_, k) => pool[(turn.index * gpus + k) % pool.length]);
}

/** With fewer devices than processes, some must share one. */
function dealOut(devices: readonly Device[], { index, count }: Turn): Device[] {
  if (devices.length < count) return [devices[index % devices.length]];
  return devices.filter((_, place) => place % count === index);
}
