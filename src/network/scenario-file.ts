import { openSource } from '../data/table/source.js';
import { decode, joinText } from '../data/table/text.js';
import { InputError, messageOf } from '../support/errors.js';
import { completeScenario, type ScenarioInput } from './scenario.js';

/** Reads and checks a scenario file. The keys that it leaves out stay out. */
export async function readScenario(path: string): Promise<ScenarioInput> {
  const source = await openSource(path);
  try {
    const given = parseJson(await joinText(decode(source, []), source.name), source.name);
    completeScenario(given, source.name);
    return given as ScenarioInput;
  } finally {
    source.close();
  }
}

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = messageOf(error).replace(/\s+/g, ' ');
    throw new InputError(
      `${name} is not JSON: ${reason}. --save-scenario writes a file to start from.`,
    );
  }
}
