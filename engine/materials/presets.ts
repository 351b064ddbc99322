// Materials by name. `docs/materials.md` gives the sources in full. None is validated for clinical use.

import type { SolidMaterialDescription } from './descriptions.ts';

export type MaterialPreset =
  | 'liver'
  | 'porous-liver'
  | 'fractional-liver'
  | 'brain'
  | 'muscle'
  | 'tendon'
  | 'fat'
  | 'skin'
  | 'silicone'
  | 'rubber'
  | 'jelly'
  | 'foam'
  | 'cotton'
  | 'clay'
  | 'titanium';

/** What a preset stands for. */
export type PresetMaterial = Readonly<
  Omit<SolidMaterialDescription, 'preset' | 'regions'> & Record<'youngsModulus' | 'poissonRatio' | 'density', number>
>;

/** Papers give the shear modulus. */
function tissueOf(shearModulus: number, poissonRatio: number): PresetMaterial {
  return { youngsModulus: 2 * shearModulus * (1 + poissonRatio), poissonRatio, density: 1060 };
}

/** Porcine, in vitro (Marchesseau, Heimann, Chatelin, Willinger and Delingette 2010). The locking stretch is illustrative. */
const LIVER: PresetMaterial = {
  ...tissueOf(770, 0.49),
  model: 'arruda-boyce',
  lockingStretch: 1.5,
  prony: [
    { weight: 0.235, time: 0.27 },
    { weight: 0.333, time: 0.03 },
  ],
};

/** What each name stands for. */
export const MATERIAL_PRESETS: Readonly<Record<MaterialPreset, PresetMaterial>> = {
  liver: LIVER,
  // From the same paper, whose permeability would drain it in a microsecond. This one takes some seconds for 5 cm.
  'porous-liver': {
    ...LIVER,
    porosity: { permeability: 3e-7, fluidModulus: 2200, fluidFraction: 0.5, drainedModulus: 400 },
  },
  // Bovine, ex vivo (Zhang, Capilnasiu, Sommer, Holzapfel and Nordsletten 2020), without their stiffening.
  'fractional-liver': { ...tissueOf(126.4, 0.49), model: 'mooney-rivlin', secondShare: 0, fractional: { order: 0.2 } },
  // Zhang, "A direct Jacobian total Lagrangian explicit dynamics finite element algorithm".
  brain: { youngsModulus: 3000, poissonRatio: 0.49, density: 1060, model: 'mooney-rivlin', secondShare: 0 },
  // Teran, Hellrung and Hegemann, with a Poisson's ratio that keeps volume better than their bulk moduli do.
  muscle: {
    ...tissueOf(8e4, 0.45),
    model: 'mooney-rivlin',
    secondShare: 1 / 4,
    muscle: { direction: [0, 1, 0], stress: 8e4 },
  },
  tendon: { ...tissueOf(1.4e5, 0.45), model: 'mooney-rivlin', secondShare: 1 / 7 },
  // The rest are illustrative.
  fat: { youngsModulus: 3e3, poissonRatio: 0.45, density: 920, prony: [{ weight: 0.4, time: 0.5 }] },
  skin: { youngsModulus: 2e5, poissonRatio: 0.45, density: 1100, model: 'arruda-boyce', lockingStretch: 1.1 },
  silicone: { youngsModulus: 1e5, poissonRatio: 0.48, density: 1070, model: 'mooney-rivlin', secondShare: 0.1 },
  rubber: { youngsModulus: 1.5e6, poissonRatio: 0.49, density: 950, model: 'arruda-boyce', lockingStretch: 5 },
  jelly: { youngsModulus: 2e4, poissonRatio: 0.4, density: 1050 },
  foam: { youngsModulus: 3e4, poissonRatio: 0.1, density: 40 },
  cotton: { youngsModulus: 1e6, poissonRatio: 0.3, density: 300 },
  clay: { youngsModulus: 1e6, poissonRatio: 0.35, density: 1800, plasticity: { yieldStress: 1e4, hardening: 2e4 } },
  titanium: {
    youngsModulus: 1.05e11,
    poissonRatio: 0.34,
    density: 4500,
    plasticity: { yieldStress: 3e8, hardening: 1e9 },
  },
};
