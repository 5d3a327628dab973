import type { Outcome } from '../cluster/channel.js';
import {
  connectRanks,
  DEFAULT_TIMEOUT,
  TRANSPORTS,
  type ClusterOptions,
} from '../cluster/launch.js';
import { InputError, isInputError } from '../support/errors.js';
import type { Executor } from '../run/executor.js';
import type { DataSource } from '../run/local-executor.js';
import { Option, type Command } from './commander.js';
import type { EngineFlags, ModelFlags } from './engine-flags.js';
import { parseCount, parseIntegerFrom, parsePositive } from './flags.js';
import { inputOptionsFrom, loadInput, type InputFlags } from './input-flags.js';

export type RankFlags = ClusterOptions & EngineFlags & ModelFlags & InputFlags;

const EXIT_STATUS: Record<Outcome, number> = { done: 0, failed: 1, refused: 2 };

export function addClusterFlags(command: Command): Command {
  const transport = new Option(
    '--cluster <name>',
    'how ranks meet; auto is MPI under mpirun or srun',
  );
  return command
    .addOption(transport.choices(TRANSPORTS).default('auto'))
    .option('--ranks-per-chain <k>', 'ranks that share one likelihood', parseCount)
    .option(
      '--cluster-timeout <s>',
      `seconds of silence after which a rank is lost (default: ${DEFAULT_TIMEOUT})`,
      parsePositive,
    )
    .option('--rank <k>', "tcp: this process's rank, from 0", parseIntegerFrom(0))
    .option('--ranks <n>', 'tcp: the number of ranks', parseCount)
    .option('--coordinator <host:port>', 'tcp: where rank 0 is (default: on loopback)')
    .option('--listen <address>', "tcp: where rank 0 listens (default: the coordinator's host)");
}

/** Every rank runs this. Rank 0 leads and prints; the others do as it asks, and end as it does. */
export async function onRanks(
  file: string,
  flags: RankFlags,
  lead: (executor: Executor) => Promise<void>,
): Promise<void> {
  const { LocalExecutor } = await import('../run/local-executor.js');
  const source: DataSource = (reading, signal) => loadInput(file, { ...flags, ...reading }, signal);
  const connection = await connectRanks(flags);
  if (!connection) {
    const executor = new LocalExecutor(flags, source);
    return lead(executor).finally(() => executor.close());
  }

  const { Rank } = await import('../cluster/rank.js');
  if (connection.communicator.rank > 0) {
    const { serve } = await import('../cluster/rpc.js');
    const rank = new Rank(new LocalExecutor(flags, quietSource(file, flags)));
    process.exitCode = EXIT_STATUS[await serve(rank, connection).finally(() => rank.close())];
    return;
  }
  const { ClusterExecutor } = await import('../cluster/cluster-executor.js');
  const executor = new ClusterExecutor(new Rank(new LocalExecutor(flags, source)), connection);
  try {
    if (file === '-' && executor.rankCount > 1) {
      throw new InputError('Every rank reads the input, so it cannot be piped in. Name a file.');
    }
    await lead(executor);
  } catch (error) {
    // A launcher kills all ranks when one fails, so they are told only after the error is printed.
    setImmediate(() => void executor.close(isInputError(error) ? 'refused' : 'failed'));
    throw error;
  }
  // A run that a signal stopped has set its status.
  await executor.close(process.exitCode ? 'failed' : 'done');
}

function quietSource(file: string, flags: RankFlags): DataSource {
  return async (reading, signal) => {
    const { readEvents } = await import('../data/events/read-events.js');
    return readEvents(file, { ...inputOptionsFrom({ ...flags, ...reading }), signal });
  };
}
