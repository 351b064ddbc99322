import type { Vector3 } from '../../mesh/types.ts';
import { loadDefault } from '../modules.ts';
import type { Tick } from './tick.ts';

/**
 * The default export of an effect's module. It runs in each tick, ahead of the safety limits. `memory` starts empty,
 * and is kept for as long as the effect is.
 */
export type ForceEffect<Parameters = Record<string, unknown>> = (
  tick: Tick,
  parameters: Parameters,
  memory: Record<string, unknown>,
) => void;

export type EffectSettings =
  | { type: 'spring'; position: Vector3; stiffness: number }
  | { type: 'damper'; damping: number }
  | { type: 'wall'; position: Vector3; normal: Vector3; stiffness: number }
  | { type: 'module'; url: string; parameters: object };

export interface Effect {
  name: string;
  /** Its type, or its module's address. */
  kind: string;
  run: ForceEffect<never>;
  parameters: object;
  memory: Record<string, unknown>;
}

interface Spring {
  position: Float64Array;
  normal: Float64Array;
  stiffness: number;
}

function spring(tick: Tick, { position, stiffness }: Spring): void {
  for (let axis = 0; axis < 3; axis++) tick.force[axis] += stiffness * (position[axis] - tick.position[axis]);
  tick.stiffness += stiffness;
}

function damper(tick: Tick, { damping }: { damping: number }): void {
  for (let axis = 0; axis < 3; axis++) tick.force[axis] -= Math.min(damping, tick.maxDamping) * tick.velocity[axis];
}

function wall(tick: Tick, { position, normal, stiffness }: Spring): void {
  let depth = 0;
  for (let axis = 0; axis < 3; axis++) depth += normal[axis] * (position[axis] - tick.position[axis]);
  if (depth <= 0) return;
  for (let axis = 0; axis < 3; axis++) tick.force[axis] += stiffness * depth * normal[axis];
  tick.stiffness += stiffness;
}

const BUILT_IN = { spring, damper, wall };

export async function loadEffect(name: string, settings: EffectSettings): Promise<Effect> {
  if (settings.type === 'module') {
    const { url, parameters } = settings;
    return { name, kind: url, run: await loadDefault(url), parameters, memory: {} };
  }
  const typed = (value: unknown): unknown => (Array.isArray(value) ? Float64Array.from(value) : value);
  const parameters = Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, typed(value)]));
  return { name, kind: settings.type, run: BUILT_IN[settings.type], parameters, memory: {} };
}
