// The headings in the help of the commands that read events and evaluate a model's likelihood.
import type { Command } from './commander.js';
import { groupHelp } from './help-groups.js';

/** `common` and `own` are the command's own flags: its commonest, and the rest by heading. */
export function groupLikelihoodHelp(
  command: Command,
  common: string,
  own: Record<string, string> = {},
): void {
  groupHelp(command, {
    common: `--background --time --x --y --spread-times ${common} --seed --json`,
    groups: {
      'The model':
        '--model --reproduction-every --covariates --marks --edge --delay --distance ' +
        '--types --imported --magnitude --min-magnitude --missed-aftershocks',
      'Which events, and where they were watched for':
        '--window --fit-from --test-from --boundary --bbox --area --sample --merge-duplicates',
      'Regions and population':
        '--regions --neighbours --travel --counts --effects --region --region-table --exact-locations --jitter --density --mean-density',
      'Reading the file':
        '--count --period --cumulative --no-cumulative --projection --time-format --decimal ' +
        '--encoding --sheet',
      ...own,
      Hardware:
        '--threads --gpus --devices --gpus-per-chain --backend --method --precision ' +
        '--instruction-set',
    },
    rest: 'Clusters',
  });
}
