import { constants } from '../../compute/generated/layout.ts';
import { lameConstants, type Material } from '../../materials/models.ts';

/** The models of membranes, with their numbers in `kernels/features/membrane/laws.wgsl`. */
export const MEMBRANE_MODELS = {
  'neo-hookean': constants.PLANE_NEO_HOOKEAN,
  'peridynamic-stretch': constants.PERIDYNAMIC_STRETCH,
} as const;

export type MembraneModel = keyof typeof MEMBRANE_MODELS;

export type MembraneMaterial = Material<MembraneModel>;

export function planeStressConstants(material: MembraneMaterial): { mu: number; gamma: number } {
  return { mu: lameConstants(material).mu, gamma: material.poissonRatio / (1 - material.poissonRatio) };
}
