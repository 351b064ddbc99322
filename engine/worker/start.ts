import { loadLibrary } from '../compute/create.ts';
import { BackendError } from '../errors.ts';
import { isNode, load, workerImporting } from '../platform.ts';
import type { Opening, Simulator } from './messages.ts';
import { connectSimulation, type Line } from './remote.ts';

const SCRIPT = './simulation-worker.js';
/** Bundlers do not follow a URL that is made from this. */
const HERE = import.meta.url;
/** The longest that a worker which is closing keeps Node alive. */
const CLOSING_MILLISECONDS = 5000;

/** Makes a simulation in a worker of its own. Only messages pass, so a page needs no special headers. */
export async function startWorker(opening: Omit<Opening, 'library'>): Promise<Simulator> {
  // A worker that loses its GPU goes on with the kernels for 'cpu'.
  const [forCpu, forGpu] = await Promise.all([loadLibrary('cpu'), opening.backend !== 'cpu' && loadLibrary('webgpu')]);
  let line: Line;
  try {
    line = isNode ? await startInNode() : startInBrowser();
  } catch (cause) {
    throw new BackendError(explain(String(cause)), { cause });
  }
  return connectSimulation(line, { ...opening, library: { ...forCpu, ...forGpu } });
}

function explain(cause: string): string {
  return `the simulation's worker failed (${cause}); let the page start workers, or leave out the option 'worker'`;
}

function startInBrowser(): Line {
  const worker = createBrowserWorker();
  return {
    send: (request, transfer = []) => worker.postMessage(request, transfer),
    listen: (listener) => worker.addEventListener('message', ({ data }) => listener(data)),
    onLoss(listener) {
      worker.addEventListener('error', (event) => {
        event.preventDefault();
        listener(explain(event.message ?? 'its script could not be loaded'));
      });
      worker.addEventListener('messageerror', () => listener(explain('a reply could not be read')));
    },
    close: () => worker.terminate(),
  };
}

function createBrowserWorker(): Worker {
  try {
    // Bundlers know a worker by just this form.
    return new Worker(new URL('./simulation-worker.js', import.meta.url), { type: 'module', name: 'palpate' });
  } catch {
    return workerImporting(new URL(SCRIPT, HERE), { type: 'module', name: 'palpate' });
  }
}

async function startInNode(): Promise<Line> {
  const threads = await load<typeof import('node:worker_threads')>('node:worker_threads');
  // The program's own flags may name a script, which is not for this worker. Dawn finds its driver by the environment.
  const worker = new threads.Worker(new URL(SCRIPT, HERE), { execArgv: [], env: threads.SHARE_ENV });
  return {
    send: (request, transfer) => worker.postMessage(request, transfer),
    listen: (listener) => worker.on('message', listener),
    onLoss(listener) {
      worker.on('error', (error: Error) => listener(explain(error.message)));
      worker.on('exit', (code) => listener(explain(`it ended with code ${code}`)));
    },
    setAwaited: (isAwaited) => (isAwaited ? worker.ref() : worker.unref()),
    // It ends by itself, once it has let go of its device and its threads. Dawn aborts if Node ends in the midst of that.
    close() {
      worker.unref();
      if (worker.threadId < 0) return;
      const wait = setTimeout(() => {}, CLOSING_MILLISECONDS);
      worker.once('exit', () => clearTimeout(wait));
    },
  };
}
