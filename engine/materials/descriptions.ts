// What users write of a material. Directions and regions are in the mesh's own space, before the transform.

import type { Region, VectorLike } from '../world/descriptions.ts';
import type { MaterialModel } from './models.ts';
import type { MaterialPreset } from './presets.ts';

/** One number, or one for each of the mesh's tetrahedra. */
export type PerTetrahedron = number | ArrayLike<number>;

/** One vector of any length but zero, or a flat array with one for each of the mesh's tetrahedra. */
export type DirectionField = VectorLike;

export interface SolidMaterialDescription {
  /** What the other fields start from. None is validated for clinical use. */
  preset?: MaterialPreset;
  /** All agree at small strain. Default: `'stable-neo-hookean'`. */
  model?: MaterialModel;
  /** In pascals. With `prony` it is the instantaneous modulus. Default: 1e5, a firm jelly. */
  youngsModulus?: PerTetrahedron;
  /** From 0 up to, but not including, 0.5. Above 0.4, volume is averaged at the nodes. Default: 0.4. */
  poissonRatio?: PerTetrahedron;
  /** In kg/m^3. Default: 1000. */
  density?: PerTetrahedron;
  /** A factor on all of a needle's forces in it. A needle has to puncture a region where it is greater. Default: 1. */
  needleResistance?: number;
  /** For `'mooney-rivlin'`: C01 / (C10 + C01), from 0 to 1. Default: 0.25. */
  secondShare?: number;
  /** For `'arruda-boyce'`: the chains' stretch at which they lock, above 1. Default: 2. */
  lockingStretch?: number;
  /** Up to two families. */
  fibers?: readonly FiberDescription[];
  /** `null` takes away what a preset or the body's material has, here and below. */
  muscle?: Partial<MuscleDescription> | null;
  /** Up to 12 modes, whose weights sum to less than 1. */
  prony?: readonly PronyDescription[];
  /** In place of `prony`. */
  fractional?: Partial<FractionalDescription> | null;
  /** Fluid that bears a sudden load, and drains under a lasting one. Default: none. */
  porosity?: Partial<PorosityDescription> | null;
  /** Lets dents stay. Default: none. */
  plasticity?: Partial<PlasticityDescription> | null;
  /** Parts of another material. Where they overlap, the last counts. */
  regions?: readonly MaterialRegion[];
}

/** Some tetrahedra: those whose centres lie in a box or a sphere, a group of the mesh, or a list of indices. */
export type MaterialRegion = (
  | { box: { min: VectorLike; max: VectorLike } }
  | { sphere: { center: VectorLike; radius: number } }
  | { group: string }
  | { tetrahedra: ArrayLike<number> }
) & {
  /** What it leaves out is the body's, unless it names a preset. */
  material: MaterialPreset | Omit<SolidMaterialDescription, 'regions'>;
};

export interface FiberDescription {
  /** Along the fibres, at rest. */
  direction: DirectionField;
  /** In pascals. At small strain, and at constant volume, it adds four times this to Young's modulus along the fibre. */
  modulus: number;
  /** Whether it goes slack when it is shortened. Default: false. */
  tensionOnly?: boolean;
}

export interface MuscleDescription {
  /** Along which it pulls, at rest. */
  direction: DirectionField;
  /** With which it pulls at its rest length or beyond, at full activation, in pascals. */
  stress: number;
  /** The share of its length that it has lost when it no longer pulls. Default: 0.5. */
  maxShortening?: number;
  /** By which `activation` can drive it apart from the body's other muscles. */
  name?: string;
}

export interface PronyDescription {
  /** The share of the stress that this mode relaxes. */
  weight: number;
  /** In seconds. */
  time: number;
}

/** At the angular frequency w the modulus is `youngsModulus` times elasticShare + (1 - elasticShare) (i w time)^order. */
export interface FractionalDescription {
  /** Between 0, a spring, and 1, a dashpot. */
  order: number;
  /** In seconds. Default: 1. */
  time?: number;
  /** The part that never relaxes. With the default, 0, a loaded body creeps without end. */
  elasticShare?: number;
  /** The band in which the power law holds, in hertz and of up to eight decades. Default: `[0.01, 100]`. */
  frequencies?: ArrayLike<number>;
}

export interface PorosityDescription {
  /** Darcy's, over the fluid's viscosity, in m^4/(N s). */
  permeability: number;
  /** What the fluid adds to the bulk modulus while it cannot flow, in pascals. */
  fluidModulus: number;
  /** The fluid's share of the volume at rest. Default: 0.5. */
  fluidFraction?: number;
  /** The bulk modulus without the fluid, in pascals. Default: that of `youngsModulus` and `poissonRatio`. */
  drainedModulus?: number;
  /** The nodes at which fluid leaves and enters. `[]` seals the body. Default: `'surface'`. */
  outlets?: 'surface' | ArrayLike<number> | Region;
}

export interface PlasticityDescription {
  /** Von Mises's, in pascals. */
  yieldStress: number;
  /** What the yield stress gains for each unit of plastic strain, in pascals. Default: 0. */
  hardening?: number;
}

/** From 0 to 1: for all of a body's muscles, or by name, with 0 for those that are left out. */
export type Activation = number | Record<string, number>;
