import type { Input } from '../../check.ts';
import type { NeedleSettings } from './track.ts';

const LIMITS = { least: 0, most: 1e6 };

/** `entity` is the whole description. */
export function parseNeedle(entity: Input): NeedleSettings {
  const input = entity.member('needle');
  if (!entity.member('strand').given) input.fail('needs a strand on the same entity, as its shaft');
  return {
    punctureForce: input.member('punctureForce').or(0.5).number(LIMITS),
    cuttingForce: input.member('cuttingForce').or(0.15).number(LIMITS),
    shaftFriction: input.member('shaftFriction').or(10).number(LIMITS),
  };
}
