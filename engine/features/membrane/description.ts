import type { Sheet } from '../../bodies/rest-shape.ts';
import { Input } from '../../check.ts';
import { MATERIAL_LIMITS, Overlay, parseNeedleResistance } from '../../materials/parse.ts';
import type { MaterialPreset } from '../../materials/presets.ts';
import type { TearingDescription } from '../../materials/tearing.ts';
import { enclosedVolume } from '../../mesh/sheet-topology.ts';
import type { TriangleMesh, VectorLike } from '../../mesh/types.ts';
import { SoftBody } from '../../world/components.ts';
import type { SoftBodyDescription } from '../../world/descriptions.ts';
import { deferred, numberOr, readFields, schemaFor } from '../../world/fields.ts';
import { SOFT_BODY_FIELDS } from '../../world/parse/soft-body.ts';
import type { Air } from './drag.ts';
import { MEMBRANE_MODELS, type MembraneMaterial, type MembraneModel } from './material.ts';
import type { DeformationState, Fluid, MembraneSettings } from './membrane.ts';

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

function parseMembraneMaterial(input: Input): MembraneMaterial {
  const material = Overlay.of(input, ['model', 'needleResistance', ...Object.keys(MATERIAL_LIMITS)]);
  // A preset's model is a solid's.
  const own = typeof input.value === 'string' ? new Input({}, input.entity, input.field) : input;
  const given = own.member('model').or('neo-hookean');
  const model = given.oneOf(...(Object.keys(MEMBRANE_MODELS) as MembraneModel[]));
  const hasNoContraction = model === 'peridynamic-stretch';
  const read = (field: keyof typeof MATERIAL_LIMITS, fallback: number): number =>
    material.member(field).or(fallback).number(MATERIAL_LIMITS[field]);
  const poissonRatio = read('poissonRatio', hasNoContraction ? 0 : 0.3);
  if (hasNoContraction && poissonRatio !== 0)
    material.member('poissonRatio').expected("0 for the model 'peridynamic-stretch'; use 'neo-hookean' for any other");
  return {
    model,
    youngsModulus: read('youngsModulus', 1e6),
    poissonRatio,
    density: read('density', 1000),
    needleResistance: parseNeedleResistance(material),
  };
}

function parseFluid(input: Input, sheet: Sheet): Fluid | undefined {
  if (input.value === 0) return undefined;
  const fluid =
    typeof input.value === 'object'
      ? parseContents(input)
      : { pressure: input.number(), modulus: 0, isGas: false, density: 0 };
  if (sheet.borderEdges > 0)
    input.fail(
      `needs a closed surface, and this one has ${sheet.borderEdges} border edges; close its holes or weld its seams`,
    );
  if (!sheet.hasTwoSides || enclosedVolume(sheet.positions, sheet.triangles) <= 0)
    input.fail('needs a surface with an inside; give it some volume at rest');
  return fluid;
}

const STANDARD_PRESSURE = 101_325;

function parseContents(input: Input): Fluid {
  if (input.member('type').oneOf('gas', 'liquid') === 'gas') {
    const fields = input.members('type', 'pressure', 'ambient');
    const ambient = fields.ambient.or(STANDARD_PRESSURE).number({ least: 0 });
    const pressure = fields.pressure.or(0).number({ least: -ambient });
    return { pressure, modulus: ambient + pressure, isGas: true, density: 0 };
  }
  const fields = input.members('type', 'fill', 'density', 'bulkModulus');
  const fill = fields.fill.or(1).number({ above: 0 });
  const bulkModulus = fields.bulkModulus.or(1e6).number({ above: 0 });
  // p = K (1 - V / (fill V_rest))
  const modulus = bulkModulus / fill;
  const density = fill * fields.density.or(1000).number({ least: 0 });
  return { pressure: bulkModulus - modulus, modulus, isGas: false, density };
}

export function parseAir(input: Input, current: Air = { density: 1.2, wind: [0, 0, 0] }): Air {
  const { density, wind } = input.members('density', 'wind');
  return { density: density.or(current.density).number({ least: 0 }), wind: wind.or(current.wind).vector() };
}
