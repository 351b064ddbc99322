import type { Limits } from '../check.ts';
import { constants } from '../compute/generated/layout.ts';

/** The register of material models, with their numbers in `kernels/materials/models.wgsl`. */
export const MATERIAL_MODELS = {
  'stable-neo-hookean': constants.STABLE_NEO_HOOKEAN,
  'neo-hookean': constants.NEO_HOOKEAN,
  arap: constants.ARAP,
  'fixed-corotated': constants.FIXED_COROTATED,
  corotational: constants.COROTATIONAL,
  'mooney-rivlin': constants.MOONEY_RIVLIN,
  'arruda-boyce': constants.ARRUDA_BOYCE,
  'st-venant-kirchhoff': constants.ST_VENANT_KIRCHHOFF,
} as const;

export type MaterialModel = keyof typeof MATERIAL_MODELS;

/** A constant that a model has beside the two moduli. */
interface ModelConstant {
  model: MaterialModel;
  field: string;
  fallback: number;
  limits: Limits;
  /** Makes it the `shape` that the kernel takes. */
  toShape(value: number): number;
}

export const MODEL_CONSTANTS: readonly ModelConstant[] = [
  {
    model: 'mooney-rivlin',
    field: 'secondShare',
    fallback: 0.25,
    limits: { least: 0, most: 1 },
    toShape: (share) => share,
  },
  {
    model: 'arruda-boyce',
    field: 'lockingStretch',
    fallback: 2,
    limits: { above: 1, most: 1e6 },
    toShape: (stretch) => stretch ** -2,
  },
];

export interface Material<Model extends string = MaterialModel> {
  /** All agree at small strain. Default: `'stable-neo-hookean'`, or `'neo-hookean'` in a membrane. */
  model: Model;
  /** In pascals. Default: 1e5, a firm jelly, or 1e6 in a membrane. */
  youngsModulus: number;
  /** From 0 up to, but not including, 0.5. Default: 0.4, or 0.3 in a membrane. */
  poissonRatio: number;
  /** In kg/m^3. Default: 1000. */
  density: number;
  /** A factor on all of a needle's forces in it. Default: 1. */
  needleResistance?: number;
}

/** A solid's, where it is the same throughout and has no history. */
export interface PlainMaterial extends Material {
  /** The model's own constant, as its kernel takes it. */
  shape: number;
}

type Moduli = Pick<Material, 'youngsModulus' | 'poissonRatio'>;

export function lameConstants({ youngsModulus, poissonRatio }: Moduli): { mu: number; lambda: number } {
  const mu = youngsModulus / (2 * (1 + poissonRatio));
  return { mu, lambda: (2 * mu * poissonRatio) / (1 - 2 * poissonRatio) };
}
