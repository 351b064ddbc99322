import { isSoft } from '../../staging.ts';
import type { Run } from '../run.ts';
import { list } from './dom.ts';

/** The milliseconds over which each figure is averaged. */
const WINDOW = 500;

/** What the steps and the frames have lately taken. */
export class Timings {
  #sums = { since: performance.now(), frames: 0, steps: 0, milliseconds: 0, iterations: 0 };
  readonly #about: Record<string, string>;

  constructor(readonly run: Run) {
    const { world, actors } = run;
    const softBodies = actors.filter(({ prop }) => isSoft(prop));
    const nodes = softBodies.reduce((sum, { entity }) => sum + world.interpolate(entity).positions.length / 3, 0);
    this.#about = {
      'Runs on': world.backendDescription.replace('WebAssembly SIMD', 'CPU'),
      Nodes: `${nodes}`,
    };
    list('timings', this.#about);
    world.on('step', ({ milliseconds, iterations }) => {
      this.#sums.steps++;
      this.#sums.milliseconds += milliseconds;
      this.#sums.iterations += iterations;
    });
  }

  countFrame(isPlaying: boolean): void {
    const { since, steps, milliseconds, iterations } = this.#sums;
    const frames = ++this.#sums.frames;
    const elapsed = performance.now() - since;
    if (elapsed < WINDOW) return;
    const { stats, timeStep } = this.run.world;
    list('timings', {
      ...this.#about,
      Clock: `${this.run.seconds.toFixed(2)} s`,
      Step: `${(steps > 0 ? milliseconds / steps : stats.milliseconds).toFixed(1)} ms`,
      Iterations: (steps > 0 ? iterations / steps : stats.iterations).toFixed(0),
      Contacts: `${stats.contacts}`,
      Speed: isPlaying ? `${((1000 * steps * timeStep) / elapsed).toFixed(1)} × real time` : 'Paused',
      ...(isPlaying && { Drawing: `${((1000 * frames) / elapsed).toFixed(0)} fps` }),
    });
    this.#sums = { since: performance.now(), frames: 0, steps: 0, milliseconds: 0, iterations: 0 };
  }
}
