import { expect, test } from 'vitest';
import { boxMesh, InputError, MATERIAL_PRESETS, sheetMesh } from '../../engine/index.ts';
import { thrownBy } from '../ecs/support.ts';
import { addCube, errorOf, openRig, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';
import { addShearedCube, meanStress } from './specimens.ts';

const X = [1, 0, 0];
const mode = (weight, time = 1) => ({ weight, time });
const fiber = { direction: X, modulus: 1e4 };
const pores = { permeability: 1e-7, fluidModulus: 1e4 };
const region = { tetrahedra: [0], material: {} };

test.each([
  ['livr', '', /did you mean 'liver'/],
  [7, '', /an object, or a preset's name/],
  [{ preset: 'toString' }, '.preset', /use one of/],
  [{ prony: [mode(0.6), mode(0.4)] }, '.prony', /sum to 1; they must sum to less than 1/],
  [{ prony: Array(10).fill(mode(0.1)) }, '.prony', /sum to 1;/],
  [{ prony: [mode(1.5)] }, '.prony', /sum to 1.5/],
  [{ prony: [mode(-0.1)] }, '.prony[0].weight', /at least 0/],
  [{ prony: [mode(0.1, 0)] }, '.prony[0].time', /above 0/],
  [{ prony: Array(13).fill(mode(0.01)) }, '.prony', /at most 12/],
  [{ prony: [mode(0.1)], fractional: { order: 0.2 } }, '.fractional', /cannot go with `prony`/],
  [{ fractional: { order: 1 } }, '.fractional.order', /below 1/],
  [{ fractional: {} }, '.fractional.order', /missing/],
  [{ fractional: { order: 0.2, frequencies: [10, 1] } }, '.fractional.frequencies', /a lower and a higher/],
  [{ fibers: [{ ...fiber, direction: [0, 0, 0] }] }, '.fibers[0].direction', /has no length/],
  [
    { fibers: [{ ...fiber, direction: [...X, ...Array(15).fill(0)] }] },
    '.fibers[0].direction',
    /no length in tetrahedron 1/,
  ],
  [{ fibers: [{ ...fiber, direction: [...X, ...X] }] }, '.fibers[0].direction', /each of the 6 tetrahedra/],
  [{ fibers: [{ ...fiber, modulus: -1 }] }, '.fibers[0].modulus', /at least 0/],
  [{ fibers: [fiber, fiber, fiber] }, '.fibers', /one or two/],
  [{ muscle: { direction: [0, 0, 0], stress: 1 } }, '.muscle.direction', /has no length/],
  [{ muscle: { direction: X } }, '.muscle.stress', /missing/],
  [{ model: 'mooney-rivlin', secondShare: 2 }, '.secondShare', /at most 1/],
  [{ model: 'arruda-boyce', lockingStretch: 1 }, '.lockingStretch', /above 1/],
  [{ lockingStretch: 3 }, '.lockingStretch', /only for the model 'arruda-boyce'/],
  [{ poissonRatio: 0.5 }, '.poissonRatio', /below 0.5/],
  [{ youngsModulus: [1, 2] }, '.youngsModulus', /one for each of the 6/],
  [{ youngsModulus: [1, 1, 1, 0, 1, 1] }, '.youngsModulus[3]', /above 0/],
  [{ porosity: { ...pores, permeability: -1 } }, '.porosity.permeability', /at least 0/],
  [{ porosity: { ...pores, fluidFraction: 1 } }, '.porosity.fluidFraction', /below 1/],
  [{ porosity: { ...pores, outlets: [8] } }, '.porosity.outlets[0]', /8/],
  [{ poissonRatio: 0.49, porosity: pores }, '.porosity.drainedModulus', /little could drain/],
  [{ plasticity: { yieldStress: 0 } }, '.plasticity.yieldStress', /above 0/],
  [{ plasticity: { yieldStress: 1, hardening: -1 } }, '.plasticity.hardening', /at least 0/],
  [{ regions: [{ ...region, tetrahedra: [6] }] }, '.regions[0].tetrahedra[0]', /6/],
  [{ regions: [{ material: {} }] }, '.regions[0]', /one of a box/],
  [{ regions: [{ sphere: { center: [9, 9, 9], radius: 1 }, material: {} }] }, '.regions[0]', /holds no tetrahedron/],
  [{ regions: [{ group: 'tumour', material: {} }] }, '.regions[0].group', /no group of the mesh/],
  [{ regions: [{ ...region, material: { prony: [mode(1)] } }] }, '.regions[0].material.prony', /sum to 1/],
  [{ regions: [{ ...region, material: { regions: [] } }] }, '.regions[0].material.regions', /not an option/],
])('material %# is refused by name', async (material, field, message) => {
  const world = await openWorld('cpu');
  const error = thrownBy(() => addCube(world, [0, 0, 0], { name: 'organ', cells: 1, material }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.entity).toContain('organ');
  expect(error.field).toBe(`deformableBody.material${field}`);
  expect(error.message).toMatch(message);
});

test.each([
  ['jelly', 0.5, /has no muscle to drive/],
  ['muscle', 1.5, /at most 1/],
  ['muscle', { biceps: 1 }, /one number/],
  [{ preset: 'muscle', muscle: { name: 'biceps' } }, { bicep: 1 }, /did you mean 'biceps'/],
])('activation %# is refused, and the body goes on', async (material, activation, message) => {
  const world = await openWorld('cpu');
  const cube = addCube(world, [0, 0, 0], { cells: 1, material });
  expect(() => world.set(cube, { deformableBody: { activation } })).toThrow(message);
  await world.step();
  expect(world.state(cube).velocity[1]).toBeLessThan(0);
});

test("a field lies over a preset's, and a region's over its body's unless it names a preset", async () => {
  const world = await openWorld('cpu', { ...WEIGHTLESS, timeStep: 10 });
  const everywhere = (material) => [{ sphere: { center: [0, 0, 0], radius: 1 }, material }];
  const cases = [
    ['liver', 332.6],
    [{ preset: 'liver', prony: [] }, 770],
    [{ preset: 'liver', model: 'neo-hookean', youngsModulus: 2980 }, 432],
    [{ preset: 'fractional-liver', fractional: null }, 126.4],
    [{ preset: 'fractional-liver', prony: [mode(0.5)] }, 63.2],
    [{ preset: 'liver', regions: everywhere({ youngsModulus: 2980 }) }, 432],
    [{ preset: 'liver', regions: everywhere('brain') }, 1006.7],
  ];
  const cubes = cases.map(([material]) => addShearedCube(world, material, 1e-3));
  await run(world, 3);
  for (const [index, [, modulus]] of cases.entries())
    expect(errorOf((await meanStress(world, cubes[index]))[3] / 1e-3, modulus), `${index}`).toBeLessThan(1e-3);
});

test("a membrane takes a preset's density", async () => {
  const world = await openWorld('cpu');
  const cloth = world.spawn({ membrane: { mesh: sheetMesh({ size: 1, cells: 2 }), material: 'cotton' } });
  expect((await world.read(cloth)).mass).toBeCloseTo(0.001 * MATERIAL_PRESETS.cotton.density, 5);
});

test.each([
  ['jelly', []],
  [{ model: 'arruda-boyce' }, []],
  ['brain', ['elements', 'shares']],
  ['liver', ['elements', 'shares', 'recalls', 'averages']],
  ['clay', ['elements', 'shares', 'splits', 'yields']],
  [{ fibers: [fiber] }, ['elements', 'fibers']],
])('%j has rows only for what it uses, and runs the kernels of tissue only if it has any', async (material, used) => {
  const { world, device } = await openRig('cpu');
  world.spawn({ deformableBody: { mesh: boxMesh({ cells: 3 }), material } });
  device.profile = new Map();
  await world.step();
  const features = ['elements', 'shares', 'recalls', 'averages', 'splits', 'yields', 'fibers', 'muscles', 'pores'];
  expect(features.filter((table) => device.capacity(table) > 0)).toEqual(used);
  expect([...device.profile.keys()].some((kernel) => /tissue|nodal|drainage/i.test(kernel))).toBe(used.length > 0);
});
