import type { Stats } from '../simulation/protocol.ts';

/** With fewer iterations, bodies in contact hardly move. */
const LEAST_CAP = 4;
/** What a step is taken to cost besides its iterations, in iterations. It affects only how fast the cap settles. */
const OVERHEAD = 2;
/** The exponent by which the cap moves towards a step's estimate. A late frame is worse than a rough one. */
const GAINS = { falling: 0.8, rising: 0.4, foreseeing: 0.2 };
/** One pause of the whole process must not take the cap to its least. */
const MOST_FALL = 4;

/** Finds the iteration cap at which a step takes a given time, from the times of the steps so far. */
export class Budget {
  #cap = Infinity;

  constructor(public milliseconds: number) {}

  cap(maxIterations: number): number {
    this.#cap = Math.min(this.#cap, maxIterations);
    return Math.round(this.#cap);
  }

  learn({ milliseconds, iterations, converged }: Pick<Stats, 'milliseconds' | 'iterations' | 'converged'>): void {
    // The time of so short a solve says nothing of what an iteration costs, and no cap would have cut it.
    if (converged && iterations < LEAST_CAP) return;
    const affordable = ((iterations + OVERHEAD) * this.milliseconds) / milliseconds - OVERHEAD;
    // A coarse clock may read zero.
    const ratio = Math.min(Math.max(affordable, 1) / this.#cap, MOST_FALL);
    // A step that was in time lowers the cap too, ahead of a harder one.
    const gain = milliseconds > this.milliseconds ? GAINS.falling : ratio > 1 ? GAINS.rising : GAINS.foreseeing;
    this.#cap = Math.max(this.#cap * Math.max(ratio ** gain, 1 / MOST_FALL), LEAST_CAP);
  }
}
