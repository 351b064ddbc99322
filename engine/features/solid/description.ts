import type { Input } from '../../check.ts';
import type { Activation, SolidMaterialDescription } from '../../materials/descriptions.ts';
import type { MaterialPreset } from '../../materials/presets.ts';
import type { TearingDescription } from '../../materials/tearing.ts';
import type { TetrahedralMesh, TriangleMesh } from '../../mesh/types.ts';
import { SoftBody } from '../../world/components.ts';
import type { SoftBodyDescription } from '../../world/descriptions.ts';
import { deferred, schemaFor } from '../../world/fields.ts';
import { SOFT_BODY_FIELDS } from '../../world/parse/soft-body.ts';

export interface DeformableBodyDescription extends SoftBodyDescription {
  /**
   * The rest shape. Flipped tetrahedra are reoriented; a node that none uses is reported at a used node near it.
   * A surface is embedded in a lattice, as by `latticeMesh`, and the body's nodes are then the lattice's.
   */
  mesh: TetrahedralMesh | TriangleMesh;
  /** For a surface: the lattice's cells along its longest side. Default: enough for about 3,000 tetrahedra. */
  resolution?: number;
  /** A preset's name, or constants. Default: a firm jelly. */
  material?: MaterialPreset | SolidMaterialDescription;
  /** Drives the material's `muscle`. It is as cheap to change as `force`. Default: 0. */
  activation?: Activation;
  /** Whether a viscous or porous body starts as if it had been held in its `initialPositions` for ever. Default: false. */
  relaxed?: boolean;
  /** A surface in the mesh's own space, which rides in the tetrahedra and makes contact in place of their boundary. */
  contactMesh?: TriangleMesh;
  /** Default: it never tears. */
  tearing?: TearingDescription;
}

export const SOLID_FIELDS = {
  mesh: deferred,
  resolution: deferred,
  material: deferred,
  relaxed: (input: Input): boolean => input.or(false).boolean(),
  contactMesh: deferred,
};

/** These change without the body being made again. */
export const SOLID_CONTROLS = { activation: deferred, tearing: deferred };

/** A tetrahedral solid. */
export class DeformableBody extends SoftBody<DeformableBodyDescription> {
  static override schema = schemaFor<DeformableBodyDescription>({
    ...SOLID_FIELDS,
    ...SOLID_CONTROLS,
    ...SOFT_BODY_FIELDS,
  });
  declare mesh: DeformableBodyDescription['mesh'];
  declare resolution: DeformableBodyDescription['resolution'];
  declare material: DeformableBodyDescription['material'];
  declare activation: DeformableBodyDescription['activation'];
  declare relaxed: DeformableBodyDescription['relaxed'];
  declare contactMesh: DeformableBodyDescription['contactMesh'];
  declare tearing: DeformableBodyDescription['tearing'];
}
