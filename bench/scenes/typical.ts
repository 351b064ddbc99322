import { stiffBeam } from './beam.ts';
import { crates, incompressible, jar } from './heaps.ts';
import { organ, palpation, retraction } from './surgery.ts';
import type { Trial } from './trial.ts';

/** A trial that has a length of its own. */
export interface Course {
  steps: number;
  make(): Trial | Promise<Trial>;
}

/** The kinds of scene that users make. Each is hard for the solver in another way. */
export const TYPICAL = {
  stiff: { steps: 60, make: stiffBeam },
  incompressible: { steps: 90, make: incompressible },
  jar: { steps: 120, make: jar },
  crates: { steps: 100, make: crates },
  palpation: { steps: 90, make: palpation },
  organ: { steps: 90, make: organ },
  retraction: { steps: 270, make: retraction },
} satisfies Record<string, Course>;
