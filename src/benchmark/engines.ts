import { listDevices } from '../engine/devices.js';
import { METHODS, PRECISIONS, type EngineOptions } from '../engine/options.js';

/** Each method and precision, on the CPU and on every OpenCL device. */
export async function everyEngine(): Promise<EngineOptions[]> {
  const variants = METHODS.flatMap((method) =>
    PRECISIONS.map((precision) => ({ method, precision })),
  );
  const onDevices = (await listDevices()).flatMap(({ index, fp64 }) =>
    variants
      .filter(({ precision }) => fp64 || precision === 'single')
      .map((variant) => ({ backend: 'opencl' as const, devices: [index], ...variant })),
  );
  return [...variants.map((variant) => ({ backend: 'cpu' as const, ...variant })), ...onDevices];
}
