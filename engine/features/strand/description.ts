import type { PathMesh } from '../../mesh/strand-generator.ts';
import { SoftBody } from '../../world/components.ts';
import type { SoftBodyDescription } from '../../world/descriptions.ts';
import { deferred, numberOr, schemaFor } from '../../world/fields.ts';
import { SOFT_BODY_FIELDS } from '../../world/parse/soft-body.ts';

/** A round rod that stretches and bends, and is straight at rest. It is drawn as a tube. */
export interface StrandDescription extends Omit<SoftBodyDescription, 'displayMesh'> {
  /** The path on which it starts, which also gives each segment its length at rest. See `strandMesh`. */
  mesh: PathMesh;
  /** In metres, whatever the scale. Default: 0.001. */
  radius?: number;
  /** Default: a thread's, or in a needle steel's. */
  material?: StrandMaterialDescription;
  /** A multiple of a solid rod's rigidity, E pi r^4 / 4, down to 0. Braided thread has far less. Default: 1. */
  bending?: number;
}

export interface StrandMaterialDescription {
  /** In pascals. Default: 1e8, or in a needle steel's 2e11. */
  youngsModulus?: number;
  /** In kg/m^3. Default: 1000, or in a needle 7900. */
  density?: number;
}

/** In metres. f32 could not tell the direction of a shorter segment, or the thickness of a thinner strand. */
export const LEAST_LENGTH = 1e-6;

/** In metres. */
export const DEFAULT_STRAND_RADIUS = 0.001;

export const STRAND_FIELDS = {
  mesh: deferred,
  radius: numberOr(DEFAULT_STRAND_RADIUS, { above: 0, least: LEAST_LENGTH, most: 1e3 }),
  material: deferred,
  bending: numberOr(1, { least: 0, most: 1e3 }),
  damping: numberOr(0, { least: 0, most: 1e3 }),
};

const { displayMesh: _, ...UNDRAWN_FIELDS } = SOFT_BODY_FIELDS;

/** Thread, rope, or the shaft of a needle. */
export class Strand extends SoftBody<StrandDescription> {
  static override schema = schemaFor<StrandDescription>({ ...UNDRAWN_FIELDS, ...STRAND_FIELDS });
  declare mesh: StrandDescription['mesh'];
  declare radius: StrandDescription['radius'];
  declare material: StrandDescription['material'];
  declare bending: StrandDescription['bending'];
}
