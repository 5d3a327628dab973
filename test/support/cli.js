import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const HAWKES = `${ROOT}bin/hawkes.js`;

/** Starts a program. `finished` resolves to its status, signal, stdout and stderr. */
export function start(program, args, { env, input = '', ...options } = {}) {
  // tap sets NODE_OPTIONS to hide Node's warnings, which a user would see.
  const inherited = { ...process.env, NODE_OPTIONS: '' };
  const child = spawn(program, args, { ...options, env: { ...inherited, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  child.stdin.on('error', () => {}).end(input);
  const finished = new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  return { child, output, finished };
}

export function startHawkes(args, options) {
  return start(process.execPath, [HAWKES, ...args.map(String)], options);
}

export function hawkes(args, options) {
  return startHawkes(args, options).finished;
}

/** Runs a command that must succeed, and parses what it prints. */
export async function hawkesJson(args, options) {
  const { status, stdout, stderr } = await hawkes([...args, '--json'], options);
  if (status !== 0) throw new Error(`hawkes ${args.join(' ')} exited with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}
