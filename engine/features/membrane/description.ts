import type { Sheet } from '../../bodies/rest-shape.ts';
import type { Input } from '../../check.ts';
import type { MaterialPreset } from '../../materials/presets.ts';
import type { TearingDescription } from '../../materials/tearing.ts';
import type { TriangleMesh, VectorLike } from '../../mesh/types.ts';
import { SoftBody } from '../../world/components.ts';
import type { SoftBodyDescription } from '../../world/descriptions.ts';
import { deferred, numberOr, readFields, schemaFor } from '../../world/fields.ts';
import { SOFT_BODY_FIELDS } from '../../world/parse/soft-body.ts';
import type { MembraneMaterial, MembraneModel } from './material.ts';
import type { DeformationState, MembraneSettings } from './membrane.ts';
import { parseFluid, parseMembraneMaterial } from './parse.ts';

/** What a closed membrane holds. Pressures are in pascals above that outside. */
export type PressureDescription =
  /** Constant, whatever the volume. */
  | number
  /** By Boyle's law: `pressure` (default 0) at the rest volume, in an `ambient` absolute pressure (default 101,325). */
  | { type: 'gas'; pressure?: number; ambient?: number }
  /**
   * `fill` times the rest volume (default 1) of a liquid, whose mass rides on the skin. Defaults: 1000 kg/m^3, and
   * a `bulkModulus` of 1e6 Pa, which is softer than water's but keeps the volume to 1% under 10 kPa.
   */
  | { type: 'liquid'; fill?: number; density?: number; bulkModulus?: number };

export interface MembraneDescription extends SoftBodyDescription {
  /** The rest shape of the mid-surface. Leave it out beside a `deformableBody`, to make a capsule on its boundary. */
  mesh?: TriangleMesh;
  /** A preset's name, or constants. Default: 1e6 Pa, like a soft rubber. */
  material?: MaterialPreset | MembraneMaterialDescription;
  /** In metres. Contact keeps half of it clear on either side. Default: 0.001. */
  thickness?: number;
  /** A multiple of the plate's rigidity, E t^3 / 12 (1 - nu^2), down to 0. Default: 1. */
  bending?: number;
  /** Where strain is measured: from the bonds of each triangle (the default), or from all bonds of each vertex. */
  deformationState?: 'bond' | 'vertex';
  /** For a closed mesh. Default: 0. */
  pressure?: PressureDescription;
  /** The drag coefficient, which counts if the world has `air`. Default: 1.2, a flat plate's. */
  drag?: number;
  /** Default: it never tears. */
  tearing?: TearingDescription;
}

export interface AirDescription {
  /** In kg/m^3. Default: 1.2. */
  density?: number;
  /** In m/s. Default: still. */
  wind?: VectorLike;
}

export interface MembraneMaterialDescription {
  /** What the other fields start from. A membrane takes its modulus, Poisson's ratio and density. */
  preset?: MaterialPreset;
  /** Default: `'neo-hookean'`. */
  model?: MembraneModel;
  /** In pascals. Default: 1e6. */
  youngsModulus?: number;
  /** From 0 up to, but not including, 0.5. Default: 0.3. */
  poissonRatio?: number;
  /** In kg/m^3. Default: 1000. */
  density?: number;
  /** A factor on a needle's forces in it. Default: 1. */
  needleResistance?: number;
}

/** The fields that make a membrane what it is. A capsule has only these, and the others are its solid's. */
export const MEMBRANE_FIELDS = {
  material: (input: Input): MembraneMaterial => parseMembraneMaterial(input.or({})),
  thickness: numberOr(0.001, { above: 0 }),
  bending: numberOr(1, { least: 0 }),
  deformationState: (input: Input): DeformationState => input.or('bond').oneOf('bond', 'vertex'),
  pressure: deferred,
  drag: numberOr(1.2, { least: 0 }),
  damping: SOFT_BODY_FIELDS.damping,
};

const SHEET_FIELDS = { mesh: deferred, tearing: deferred };

/** Cloth, skin or a balloon; or, beside a `DeformableBody`, its capsule. */
export class Membrane extends SoftBody<MembraneDescription> {
  static override schema = schemaFor<MembraneDescription>({ ...SHEET_FIELDS, ...MEMBRANE_FIELDS, ...SOFT_BODY_FIELDS });
  declare mesh: MembraneDescription['mesh'];
  declare material: MembraneDescription['material'];
  declare thickness: MembraneDescription['thickness'];
  declare bending: MembraneDescription['bending'];
  declare deformationState: MembraneDescription['deformationState'];
  declare pressure: MembraneDescription['pressure'];
  declare drag: MembraneDescription['drag'];
  declare tearing: MembraneDescription['tearing'];
}

export function parseMembrane(input: Input, sheet: Sheet): MembraneSettings {
  const { pressure, ...fields } = readFields(input, MEMBRANE_FIELDS);
  return { ...fields, fluid: parseFluid(pressure.or(0), sheet) };
}
