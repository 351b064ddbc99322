import type { Physics } from '../../solver/parts.ts';
import { bending } from './bending.ts';
import { drag } from './drag.ts';
import { pressure } from './pressure.ts';
import { stretch } from './stretch.ts';

export const membranePhysics: Physics = { terms: [stretch, bending, pressure, drag] };
