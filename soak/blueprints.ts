// Random bodies of every kind. Moduli and densities each span a factor of 10,000.

import type { SolidMaterialDescription, Vector3 } from '../engine/index.ts';
import { MATERIAL_MODELS } from '../engine/materials/models.ts';
import type { Random } from './random.ts';
import type { Blueprint } from './script.ts';

export const KINDS = {
  solid: (random) => ({ deformableBody: { ...solid(random), ...soft(random) } }),
  tissue: (random) => {
    const body = solid(random);
    const material = { ...body.material, ...tissue(random, body.material.youngsModulus) };
    return { deformableBody: { ...body, material, ...soft(random) } };
  },
  lattice: (random) => ({ deformableBody: { ...solid(random), mesh: 'bladder', resolution: 3, ...soft(random) } }),
  capsule: (random) => ({
    deformableBody: { ...solid(random), ...soft(random) },
    membrane: { material: { youngsModulus: modulus(random) } },
  }),
  cloth: (random) => ({ membrane: { mesh: random.pick(['sheet', 'sleeve']), ...skin(random), ...soft(random) } }),
  balloon: (random) => ({
    membrane: { mesh: 'bladder', pressure: { type: random.pick(['gas', 'liquid']) }, ...skin(random), ...soft(random) },
  }),
  strand: (random) => ({
    strand: { mesh: 'thread', radius: random.logBetween(5e-4, 5e-3), bending: random.pick([0, 1]), ...soft(random) },
  }),
  needle: (random) => ({
    strand: { mesh: 'pin', ...moving(random) },
    needle: { punctureForce: 0.02, cuttingForce: 0.01 },
  }),
  rigid: (random) => ({
    collider: { shape: shape(random), motion: 'dynamic', density: density(random), ...moving(random) },
  }),
  tool: (random) => ({ collider: { shape: shape(random), motion: 'driven', maxForce: random.logBetween(1, 1000) } }),
  blade: (random) => ({
    collider: {
      shape: { type: 'box', size: [0.002, 0.02, 0.1] },
      motion: 'driven',
      maxForce: random.logBetween(5, 100),
    },
    blade: {
      edge: [
        [0, -0.01, -0.05],
        [0, -0.01, 0.05],
      ],
      cuttingForce: random.logBetween(0.02, 2),
    },
  }),
  frail: (random) => {
    const tearing = { stretch: random.between(1.05, 1.5) };
    return random.chance(0.5)
      ? { deformableBody: { ...solid(random), ...soft(random), tearing } }
      : { membrane: { mesh: 'sheet', ...skin(random), ...soft(random), tearing } };
  },
  press: (random) => ({
    collider: {
      shape: { type: 'box', size: [0.3, 0.02, 0.3] },
      motion: 'driven',
      maxForce: random.logBetween(30, 3000),
    },
  }),
  obstacle: (random) => ({ collider: { shape: shape(random), friction: random.between(0, 1) } }),
} satisfies Record<string, (random: Random) => Blueprint>;

export type Kind = keyof typeof KINDS;

export const modulus = (random: Random): number => random.logBetween(3e3, 3e7);
const density = (random: Random): number => random.logBetween(2, 20_000);

/** Above the floor, and close enough for bodies to meet and often to start in each other. */
export function place(random: Random): Vector3 {
  return [random.between(-0.12, 0.12), random.between(0.05, 0.45), random.between(-0.12, 0.12)];
}

function moving(random: Random): object {
  return {
    friction: random.between(0, 1),
    ...(random.chance(0.4) && { velocity: random.vector(random.logBetween(0.3, 10)) }),
    ...(random.chance(0.2) && { angularVelocity: random.vector(20) }),
  };
}

function soft(random: Random): object {
  return {
    ...moving(random),
    ...(random.chance(0.3) && { damping: random.logBetween(1e-3, 0.1) }),
    ...(random.chance(0.1) && { pinned: [0] }),
  };
}

function solid(random: Random): { mesh: string; material: { youngsModulus: number } & Record<string, unknown> } {
  return {
    mesh: random.pick(['die', 'cube', 'cube', 'slab', 'bar', 'ball', 'drum', 'ring']),
    material: {
      model: random.pick(Object.keys(MATERIAL_MODELS)),
      youngsModulus: modulus(random),
      poissonRatio: random.pick([0, 0.3, 0.4, 0.45, 0.49]),
      density: density(random),
    },
  };
}

function tissue(random: Random, youngsModulus: number): SolidMaterialDescription {
  const direction = random.vector(1);
  const inner = { sphere: { center: [0, 0, 0], radius: 0.08 }, material: { youngsModulus: 10 * youngsModulus } };
  return random.pick<SolidMaterialDescription>([
    { fibers: [{ direction, modulus: youngsModulus, tensionOnly: random.chance(0.5) }] },
    { muscle: { direction, stress: youngsModulus / 4 } },
    { prony: [{ weight: random.between(0.1, 0.8), time: random.logBetween(0.01, 1) }] },
    { fractional: { order: random.between(0.1, 0.5), elasticShare: 0.2 } },
    { porosity: { permeability: 1e-3 / youngsModulus, fluidModulus: youngsModulus, drainedModulus: youngsModulus } },
    { plasticity: { yieldStress: youngsModulus / 50, hardening: youngsModulus / 20 } },
    { regions: [inner] },
  ]);
}

function skin(random: Random): object {
  return {
    thickness: random.logBetween(2e-4, 4e-3),
    bending: random.pick([0, 1]),
    material: { youngsModulus: 10 * modulus(random), density: density(random) },
  };
}

function shape(random: Random): object {
  return random.pick([
    { type: 'sphere', radius: random.between(0.01, 0.05) },
    { type: 'capsule', radius: random.between(0.003, 0.02), length: 0.15 },
    { type: 'box', size: [random.between(0.004, 0.1), 0.08, 0.12] },
    { type: 'mesh', mesh: 'die' },
  ]);
}
