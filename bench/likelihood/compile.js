import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));

export function kernelLibraries() {
  return readdirSync(`${ROOT}build/Release`)
    .filter((name) => /^kernels_.*\.a$/.test(name))
    .map((name) => `build/Release/${name}`);
}

/** Builds bench/NAME.cpp with some of the addon's sources or libraries, and gives its path. */
export function compile(name, inputs) {
  const program = `${ROOT}build/bench-${name}`;
  const flags = ['-std=c++20', '-O2', '-Wall', '-Wextra', '-pthread', '-Inative', '-o', program];
  const options = { cwd: ROOT, stdio: 'inherit' };
  execFileSync('c++', [...flags, `bench/${name}.cpp`, ...inputs, '-ldl'], options);
  return program;
}
