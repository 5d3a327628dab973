import type { Outcome } from '../cluster/channel.js';
import {
  connectRanks,
  DEFAULT_TIMEOUT,
  TRANSPORTS,
  type ClusterOptions,
} from '../cluster/launch.js';
import { InputError, isInputError } from '../errors.js';
import type { Fleet } from '../run/fleet.js';
import type { Source } from '../run/rank.js';
import { Option, type Command } from './commander.js';
import type { EngineFlags } from './engine-flags.js';
import { parseCount, parseIntegerFrom, parsePositive } from './flags.js';
import { inputOptionsFrom, loadInput, type InputFlags } from './input-flags.js';

export type RankFlags = ClusterOptions & EngineFlags & InputFlags;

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
  lead: (fleet: Fleet) => Promise<void>,
): Promise<void> {
  const { Rank } = await import('../run/rank.js');
  const { Fleet } = await import('../run/fleet.js');
  const { serve } = await import('../cluster/team.js');
  const connection = await connectRanks(flags);
  if (connection && connection.communicator.rank > 0) {
    const rank = new Rank(flags, quietSource(file, flags));
    process.exitCode = EXIT_STATUS[await serve(rank, connection).finally(() => rank.close())];
    return;
  }
  const source: Source = (reading, signal) => loadInput(file, { ...flags, ...reading }, signal);
  const fleet = new Fleet(new Rank(flags, source), connection);
  try {
    if (file === '-' && fleet.size > 1) {
      throw new InputError('Every rank reads the input, so it cannot be piped in. Name a file.');
    }
    await lead(fleet);
  } catch (error) {
    // A launcher kills all ranks when one fails, so they are told only after the error is printed.
    setImmediate(() => void fleet.close(isInputError(error) ? 'refused' : 'failed'));
    throw error;
  }
  // A run that a signal stopped has set its status.
  await fleet.close(process.exitCode ? 'failed' : 'done');
}

function quietSource(file: string, flags: RankFlags): Source {
  return async (reading, signal) => {
    const { readEvents } = await import('../data/read-events.js');
    return readEvents(file, { ...inputOptionsFrom({ ...flags, ...reading }), signal });
  };
}
