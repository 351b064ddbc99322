import { isNode, load } from '../../../platform.ts';

/** The most threads that can be asked for. */
export const MOST_THREADS = 256;
/** Sorts and small kernels stay on one thread, so each further one gains less, and it spins as much as the first. */
const MOST_AUTO_THREADS = 4;
/** The kernels of a shorter submission are too small to gain from sharing. */
const SMALL_MILLISECONDS = 2;
/** Several times what workers take to start, and more than a small scene spends on compiling its kernels. */
const BACKLOG_MILLISECONDS = 250;

/** How many threads `'auto'` stands for, with the calling one, if `spareCores` are left to others. */
export async function autoThreads(spareCores = 0): Promise<number> {
  const cores = isNode
    ? (await load<typeof import('node:os')>('node:os')).availableParallelism()
    : navigator.hardwareConcurrency;
  return Math.min(Math.max(cores - spareCores, 1), MOST_AUTO_THREADS);
}

/** Tells when a scene has been slow for long enough to pay for starting workers. Quick steps make up for slow ones. */
export class Demand {
  private backlog = 0;

  get wantsWorkers(): boolean {
    return this.backlog > BACKLOG_MILLISECONDS;
  }

  /** A submission took this long on one thread. */
  record(milliseconds: number): void {
    this.backlog = Math.max(this.backlog + milliseconds - SMALL_MILLISECONDS, 0);
  }
}
