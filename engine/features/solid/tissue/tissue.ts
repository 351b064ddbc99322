// A solid's material where it varies, or is more than plain elasticity. Like the rest of a body, it is plain data.

import type { Run } from '../../../bodies/topology-patch.ts';
import type { Material, MaterialModel, PlainMaterial } from '../../../materials/models.ts';

/** One value for all tetrahedra, or one for each in the engine's order. */
export type Field = number | Float64Array;

export interface Tissue {
  substances: Substance[];
  /** The substance of each tetrahedron. */
  regions: Uint32Array;
  /** Whether the body starts as if it had been held in its first shape for ever. */
  isRelaxed: boolean;
  /** How long its stress may go on changing after it has stopped moving, in seconds. */
  settlingTime: number;
}

/** The material of one region. */
export interface Substance {
  model: MaterialModel;
  /** The model's own constant, as its kernel takes it. */
  shape: number;
  youngsModulus: Field;
  poissonRatio: Field;
  density: Field;
  needleResistance?: number;
  fibers: Fiber[];
  muscle?: Muscle;
  relaxation?: Relaxation;
  porosity?: Porosity;
  plasticity?: Plasticity;
}

export interface Fiber {
  /** A unit vector in the rest shape: one for all tetrahedra, or one for each. */
  direction: Float64Array;
  modulus: number;
  tensionOnly: boolean;
}

export interface Muscle extends Pick<Fiber, 'direction'> {
  stress: number;
  maxShortening: number;
  name?: string;
}

/** The modulus at the frequency w, over the elastic one: lasting + i w dashpot + the sum of weight i w time / (1 + i w time). */
export interface Relaxation {
  lasting: number;
  dashpot: number;
  modes: { weight: number; time: number }[];
}

export interface Porosity {
  permeability: number;
  fluidModulus: number;
  fluidFraction: number;
  drainedModulus?: number;
  /** The nodes at which fluid leaves and enters. */
  outlets: Uint32Array;
}

export interface Plasticity {
  yieldStress: number;
  hardening: number;
}

export function isTissue(material?: Material | Tissue): material is Tissue {
  return material !== undefined && 'substances' in material;
}

/** Above this Poisson's ratio, tetrahedra that each keep their own volume begin to lock. */
export const MOST_PLAIN_RATIO = 0.4;

/** The substance, if the plain kernels can serve it. */
export function plainMaterialOf(substance: Substance): PlainMaterial | undefined {
  const { model, shape, youngsModulus, poissonRatio, density, needleResistance, fibers, ...features } = substance;
  if (typeof youngsModulus !== 'number' || typeof poissonRatio !== 'number' || typeof density !== 'number')
    return undefined;
  const isPlain = poissonRatio <= MOST_PLAIN_RATIO && fibers.length === 0 && !Object.values(features).some(Boolean);
  return isPlain ? { model, shape, youngsModulus, poissonRatio, density, needleResistance } : undefined;
}

/** After so many of its time constants, less than 1% of a decay is left. */
const DECAYS = 5;

/** In a body of this size. The slowest drainage is Terzaghi's, through the whole body to one side. */
export function settlingTimeOf({ relaxation, porosity, youngsModulus }: Substance, size: number): number {
  const times = relaxation?.modes.map(({ time }) => time) ?? [];
  if (porosity?.permeability) {
    const least = typeof youngsModulus === 'number' ? youngsModulus : youngsModulus.reduce((a, b) => Math.min(a, b));
    const compliance = 1 / porosity.fluidModulus + 1 / (porosity.drainedModulus ?? least / 3);
    times.push((((2 * size) / Math.PI) ** 2 * compliance) / porosity.permeability);
  }
  return DECAYS * Math.max(0, ...times);
}

export function valueAt(field: Field, element: number): number {
  return typeof field === 'number' ? field : field[element];
}

const knownRuns = new WeakMap<Tissue, Run[]>();

/** Runs of consecutive tetrahedra with the same constants. Most bodies have few. */
export function runsOf(tissue: Tissue): Run[] {
  const runs = knownRuns.get(tissue) ?? findRuns(tissue.regions, tissue.substances.map(isEven));
  knownRuns.set(tissue, runs);
  return runs;
}

function isEven({ youngsModulus, poissonRatio, density, fibers, muscle }: Substance): boolean {
  return (
    [youngsModulus, poissonRatio, density].every((field) => typeof field === 'number') &&
    [...fibers, muscle].every((part) => !part || part.direction.length === 3)
  );
}

function findRuns(regions: Uint32Array, areEven: boolean[]): Run[] {
  if (areEven.length === 1 && areEven[0]) return [{ first: 0, end: regions.length }];
  const runs: Run[] = [];
  for (let first = 0, end = 1; first < regions.length; first = end++) {
    if (areEven[regions[first]]) while (end < regions.length && regions[end] === regions[first]) end++;
    runs.push({ first, end });
  }
  return runs;
}

export function densityAt(material: Material | Tissue, element: number): number {
  return valueAt((isTissue(material) ? material.substances[material.regions[element]] : material).density, element);
}

/** The names of a body's muscles, in the order of their activations. Those without a name share one. */
export function muscleNames(material?: Material | Tissue): (string | undefined)[] {
  return isTissue(material)
    ? [...new Set(material.substances.flatMap(({ muscle }) => (muscle ? [muscle.name] : [])))]
    : [];
}
