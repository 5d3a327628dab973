// The limits that Linux's control groups put on this process. Slurm and systemd set them on a parent
// of the process's own group, so every ancestor counts.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

type Read = (path: string) => string;

/** In cores, rounded up. */
export function cpuQuota(read: Read = readOrEmpty): number {
  const unified = readAncestry('', 'cpu.max', read).map((text) => text.split(' ').map(Number));
  const periods = readAncestry('cpu', 'cpu.cfs_period_us', read).map(Number);
  const legacy = readAncestry('cpu', 'cpu.cfs_quota_us', read).map((text, i) => [
    +text,
    periods[i],
  ]);
  return Math.ceil(tightest([...unified, ...legacy].map(([quota, period]) => quota / period)));
}

/** In bytes. */
export function memoryLimit(read: Read = readOrEmpty): number {
  const unified = readAncestry('', 'memory.max', read);
  const legacy = readAncestry('memory', 'memory.limit_in_bytes', read);
  return tightest([...unified, ...legacy].map(Number));
}

/** A file of the process's group and of each above it. Version 2's hierarchy names no controller. */
function readAncestry(controller: string, file: string, read: Read): string[] {
  const lines = read('/proc/self/cgroup').matchAll(/^\d+:([^:\n]*):(\/.*)$/gm);
  const own = [...lines].find(([, controllers]) => controllers.split(',').includes(controller));
  const groups = own ? ancestry(own[2]) : [];
  return groups.map((group) => read(posix.join('/sys/fs/cgroup', controller, group, file)));
}

function ancestry(group: string): string[] {
  return group === '/' ? [group] : [group, ...ancestry(posix.dirname(group))];
}

/** A missing file, `max` and −1 all mean no limit. */
function tightest(limits: number[]): number {
  return Math.min(...limits.filter((limit) => limit > 0));
}

export function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
