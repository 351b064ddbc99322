import { isNode, load } from '../platform.ts';
import type { Command, Notice } from './messages.ts';
import { runMetronome } from './servo/metronome.ts';
import { Servo } from './servo/servo.ts';

/** Returns what hears the page's commands. */
function host(send: (notice: Notice) => void): (command: Command) => void {
  let [rate, isBeating] = [0, false];
  const now = (): number => performance.now() / 1000;
  const servo = new Servo(now, (notice) => {
    send(notice);
    if (isBeating || servo.isIdle) return;
    isBeating = true;
    runMetronome(rate, now, servo, () => {
      isBeating = false;
    });
  });
  return (command) => {
    if (command.type === 'start') rate = command.rate;
    servo.handle(command);
  };
}

if (isNode) {
  void load<typeof import('node:worker_threads')>('node:worker_threads').then(({ parentPort }) => {
    const hear = host((notice) => parentPort?.postMessage(notice));
    parentPort?.on('message', hear);
    // A user's module may throw from a timer. The thread then ends, but not with a force left on.
    process.once('uncaughtException', (error) => {
      hear({ type: 'abandon' });
      setTimeout(() => {
        throw error;
      }, 50);
    });
  });
} else {
  const hear = host((notice) => postMessage(notice));
  addEventListener('message', ({ data }) => hear(data));
}
