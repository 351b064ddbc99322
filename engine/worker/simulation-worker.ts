// The script of the worker behind `createWorld({ worker: true })`.

import type { MessagePort } from 'node:worker_threads';
import { PHYSICS } from '../features/physics.ts';
import { isNode, load } from '../platform.ts';
import { hostSimulation } from './host.ts';

if (isNode) {
  void load<{ parentPort: MessagePort }>('node:worker_threads').then(({ parentPort }) =>
    hostSimulation(
      {
        send: (reply, transfer) => parentPort.postMessage(reply, transfer),
        listen: (listener) => parentPort.on('message', listener),
        close: () => parentPort.close(),
      },
      PHYSICS,
    ),
  );
} else {
  hostSimulation(
    {
      send: (reply, transfer) => self.postMessage(reply, { transfer }),
      listen: (listener) => self.addEventListener('message', ({ data }) => listener(data)),
      close: () => self.close(),
    },
    PHYSICS,
  );
}
