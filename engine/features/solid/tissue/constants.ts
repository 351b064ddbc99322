// What the kernels need of each tetrahedron's substance.

import type { Body } from '../../../bodies/body.ts';
import { lameConstants, type MaterialModel } from '../../../materials/models.ts';
import { type Solid, solidOf } from '../solid.ts';
import { isTissue, type Relaxation, type Substance, type Tissue, valueAt } from './tissue.ts';

export type TissueSolid = Solid & { material: Tissue };

export function tissueOf(body: Body): TissueSolid | undefined {
  const solid = solidOf(body);
  return isTissue(solid?.material) ? (solid as TissueSolid) : undefined;
}

/** How an element's stiffness is divided, in pascals. */
export interface Moduli {
  mu: number;
  /** The lambda that is passed to the model. */
  lambda: number;
  /** The modulus of its own volume law, in a plastic or porous element. */
  bulk: number;
  /** The bulk modulus that acts on its nodal volumes. */
  nodal: number;
  /** What a round of the solver sees of that. */
  softened: number;
}

/** Lambda over mu at `MOST_PLAIN_RATIO`, and what an element keeps as its material nears incompressibility. */
const MOST_KEPT = 4;
const LEAST_KEPT = 2.5;
/** The bulk modulus over mu that a plastic element keeps. Flow keeps volume and meets little shear, so it locks at any ratio. */
const PLASTIC_KEPT = 0.1;

/** The most nodal modulus over mu that a round sees. More takes more iterations, and less more rounds. */
const MOST_POOLED = 8;
/** Plastic flow takes most of the shear modulus away. */
const MOST_PLASTIC_POOLED = 2;

export function moduliAt({ substances, regions }: Tissue, element: number): Moduli {
  const { youngsModulus, poissonRatio, porosity, plasticity } = substances[regions[element]];
  const { mu, lambda } = lameConstants({
    youngsModulus: valueAt(youngsModulus, element),
    poissonRatio: valueAt(poissonRatio, element),
  });
  if (porosity)
    return {
      mu,
      lambda: 0,
      bulk: porosity.drainedModulus ?? lambda + (2 / 3) * mu,
      nodal: porosity.fluidModulus,
      softened: porosity.fluidModulus,
    };
  const pooled = (nodal: number, most: number): Pick<Moduli, 'nodal' | 'softened'> => ({
    nodal,
    softened: Math.min(nodal, most * mu),
  });
  if (plasticity)
    return {
      mu,
      lambda: 0,
      bulk: PLASTIC_KEPT * mu,
      ...pooled(lambda + (2 / 3 - PLASTIC_KEPT) * mu, MOST_PLASTIC_POOLED),
    };
  const excess = lambda / (MOST_KEPT * mu);
  const kept = excess > 1 + 1e-6 ? mu * (LEAST_KEPT + (MOST_KEPT - LEAST_KEPT) / excess) : lambda;
  return { mu, lambda: kept, bulk: 0, ...pooled(lambda - kept, MOST_POOLED) };
}

/** Lame's lambda without the nodal volumes. */
export function ownLambdaOf({ mu, lambda, bulk }: Moduli): number {
  return bulk > 0 ? bulk - (2 / 3) * mu : lambda;
}

/** c_k and rate_k of `viscoelasticity.wgsl`. A dashpot is a mode that relaxes fully in one step. */
export function modesOf(relaxation: Relaxation | undefined, timeStep: number): { weight: number; rate: number }[] {
  if (!relaxation) return [];
  const modes = relaxation.modes.map(({ weight, time }) => {
    const rate = -Math.expm1(-timeStep / time);
    return { weight: (weight * rate * time) / timeStep, rate };
  });
  return relaxation.dashpot > 0 ? [...modes, { weight: relaxation.dashpot / timeStep, rate: 1 }] : modes;
}

/** gamma of `viscoelasticity.wgsl`. */
export function instantShare({ relaxation }: Substance, timeStep: number): number {
  return modesOf(relaxation, timeStep).reduce((sum, { weight }) => sum + weight, relaxation?.lasting ?? 1);
}

/** The models of `invariants.wgsl`. */
const INVARIANT_MODELS: readonly MaterialModel[] = ['stable-neo-hookean', 'neo-hookean', 'arruda-boyce'];

export type LayerTable = 'fibers' | 'muscles' | 'recalls' | 'averages' | 'splits' | 'yields' | 'tangents';

/** How many layers a body has in each of these tables. */
export function layerCounts(tissue: Tissue): Record<LayerTable, number> {
  const { substances } = tissue;
  const most = (count: (substance: Substance) => number | boolean): number =>
    substances.reduce((highest, substance) => Math.max(highest, Number(count(substance))), 0);
  return {
    fibers: most(({ fibers }) => fibers.length),
    muscles: most(({ muscle }) => Boolean(muscle)),
    recalls: most(({ relaxation }) => Boolean(relaxation)),
    averages: most(({ relaxation }) => modesOf(relaxation, 1).length),
    splits: most(({ porosity, plasticity }) => Boolean(porosity || plasticity)),
    yields: most(({ plasticity }) => Boolean(plasticity)),
    tangents: Number(isSimple(tissue)),
  };
}

/** Whether the kernels of `simple.wgsl` can serve it. */
export function isSimple({ substances }: Tissue): boolean {
  return substances.every(
    ({ model, shape, fibers, muscle, porosity, plasticity }) =>
      (INVARIANT_MODELS.includes(model) || (model === 'mooney-rivlin' && shape === 0)) &&
      !(fibers.length > 0 || muscle || porosity || plasticity),
  );
}

export function isPorous(tissue?: Tissue): boolean {
  return tissue?.substances.some(({ porosity }) => porosity) ?? false;
}
