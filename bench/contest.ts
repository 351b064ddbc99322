import type { Contender } from './engines/contender.ts';
import { nameOf, palpate } from './engines/palpate.ts';
import { type Model, modelOf } from './model.ts';
import { type Profile, profile } from './profile.ts';
import { type Entry, type Reference, type Result, race } from './race.ts';
import type { BackendName } from './rig.ts';
import type { Trial } from './scenes/trial.ts';

export interface Options {
  backend: BackendName;
  /** For Palpate on `cpu`, in the races of steps. */
  threads?: number;
  /** Leaves out the other engines, and the trial that a scaling race compares with. */
  alone?: boolean;
  profile?: boolean;
}

/** Palpate on one or more trials, and other engines on the first. */
export interface Contest {
  steps: number;
  /** The last is the one of interest, and any before it is there for comparison. */
  trials: { label?: string; make(): Trial | Promise<Trial> }[];
  peers?: ((model: Model) => Promise<Contender>)[];
  reference?: Reference;
}

export interface ContestOutcome {
  results: Result[];
  /** By contender. Null where the device has no timestamps. */
  profiles?: Record<string, Profile | null>;
}

/** Enough to reach contact, so that the JIT has compiled every path before the clock runs. */
export const WARM_UP_STEPS = 20;

export async function holdContest(contest: Contest, steps: number, options: Options): Promise<ContestOutcome> {
  const { backend, threads, alone } = options;
  const trials: { label?: string; trial: Trial; model: Model }[] = [];
  for (const { label, make } of contest.trials.slice(alone ? -1 : 0)) {
    const trial = await make();
    trials.push({ label, trial, model: await modelOf(trial.scene) });
  }
  const enter = async (chosen: typeof trials): Promise<Entry[]> => {
    const entries: Entry[] = [];
    for (const { label, trial, model } of chosen)
      entries.push({ contender: await palpate(trial, backend, label, threads), model });
    const [{ model }] = trials;
    for (const peer of (!alone && contest.peers) || []) entries.push({ contender: await peer(model), model });
    return entries;
  };

  for (const { contender } of await enter(trials.slice(0, 1))) {
    for (let step = 0; step < Math.min(WARM_UP_STEPS, steps); step++) await contender.step();
    await contender.nodes();
    contender.dispose();
  }
  const results = await race(await enter(trials), steps, contest.reference);
  if (!options.profile) return { results };
  const profiles: ContestOutcome['profiles'] = {};
  for (const { label, trial } of trials)
    profiles[nameOf(backend, label)] = (await profile(trial, backend, steps, threads)) ?? null;
  return { results, profiles };
}
