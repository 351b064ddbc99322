// Materials whose stress depends on their past.

import { describe, expect, test } from 'vitest';
import { fractionalRelaxation } from '../../engine/features/solid/tissue/fractional.ts';
import { boxMesh } from '../../engine/index.ts';
import { compare, compareWorst, plot } from '../support/comparisons.ts';
import { chunks, mean, nodesWhere, norm, subtract, sum, turn } from '../support/geometry.ts';
import { errorOf, G, LONG_RUN_BACKENDS, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';
import { FRACTIONAL, LIVER_MODES, MARCHESSEAU } from './papers.ts';
import {
  addCubeToShear,
  addGhost,
  addShearedCube,
  addSpindle,
  findRoot,
  meanStress,
  oscillate,
  pullSpindle,
  readSpindle,
  STATIC,
  shearCube,
} from './specimens.ts';

const BAR = boxMesh({ size: [0.005, 0.1, 0.005], cells: [1, 20, 1] });
const [HEAD, FOOT] = [1, -1].map((side) => nodesWhere(BAR, ([, y]) => side * y > 0.0499));

/** In millimetres. */
async function lengtheningOf(world, bar) {
  const { positions } = await world.read(bar);
  return -1000 * (0.05 + mean(FOOT.map((node) => positions[3 * node + 1])));
}

const sampled = (f, from, to, count = 60) =>
  Array.from({ length: count + 1 }, (_, index) => from + ((to - from) * index) / count).map((x) => [x, f(x)]);

describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test('the liver meets its moduli at fine steps, and in a rheometer from 0.1 to 4 Hz', async () => {
    const source = `${MARCHESSEAU}, table 1`;
    const fine = await openWorld(backend, { ...WEIGHTLESS, timeStep: 0.002 });
    const cube = addShearedCube(fine, 'liver', 1e-3);
    const relaxed = [];
    for (const [steps, reference] of [
      [15, 588.9],
      [35, 466.7],
      [85, 399.2],
    ]) {
      await run(fine, steps);
      relaxed.push({
        source,
        reference,
        measured: (await meanStress(fine, cube))[3] / 1e-3,
        unit: 'Pa',
        tolerance: 0.01,
      });
    }
    compareWorst('`liver` held in shear, steps of 2 ms: modulus after 0.03, 0.1 and 0.27 s', relaxed);

    const [storages, losses] = [[], []];
    for (const [frequency, periods, ...references] of [
      [0.1, 2, 337.8, 34.7],
      [1, 2, 475.7, 125.8],
      [4, 4, 602.7, 149.4],
    ]) {
      const world = await openWorld(backend, { ...WEIGHTLESS, timeStep: 1 / (60 * frequency), tolerance: 1e-6 });
      const { storage, loss } = await oscillate(world, 'liver', frequency, periods);
      storages.push({ frequency, source, reference: references[0], measured: storage, unit: 'Pa', tolerance: 0.01 });
      losses.push({ frequency, source, reference: references[1], measured: loss, unit: 'Pa', tolerance: 0.01 });
    }
    compareWorst('`liver` at 0.1, 1 and 4 Hz: storage modulus', storages);
    compareWorst('`liver` at 0.1, 1 and 4 Hz: loss modulus', losses);
    const curve = (label, cases, lasting, power) => ({
      label,
      measured: cases.map(({ frequency, measured }) => [frequency, measured]),
      reference: sampled((decade) => 2 * Math.PI * 10 ** decade, -1.3, 1).map(([decade, w]) => [
        10 ** decade,
        770 * (lasting + sum(LIVER_MODES.map(([weight, tau]) => (weight * (w * tau) ** power) / (1 + (w * tau) ** 2)))),
      ]),
    });
    const curves = [curve('Storage', storages, 0.432, 2), curve('Loss', losses, 0, 1)];
    plot({
      title: 'The liver in a rheometer',
      x: 'Frequency (Hz)',
      y: 'Shear modulus (Pa)',
      isLogarithmic: true,
      curves,
    });
  });

  test('the fractional liver relaxes as a power of time', async () => {
    const cases = [];
    for (const [time, share] of [
      [0.1, 1.3613],
      [1, 0.8589],
      [10, 0.542],
    ]) {
      const world = await openWorld(backend, { ...WEIGHTLESS, timeStep: time / 40 });
      const cube = addShearedCube(world, 'fractional-liver', 1e-3);
      await run(world, 40);
      const measured = (await meanStress(world, cube))[3] / 1e-3;
      cases.push({
        source: `${FRACTIONAL}, δ t^−α / Γ(1 − α)`,
        reference: 126.4 * share,
        measured,
        unit: 'Pa',
        tolerance: 0.02,
      });
    }
    compareWorst('`fractional-liver` held in shear: modulus after 0.1, 1 and 10 s', cases);
  });

  test('a hanging bar of any model creeps as a standard linear solid, and stays awake to do so', async () => {
    const world = await openWorld(backend, { timeStep: 0.05, tolerance: 3e-5 });
    const material = { youngsModulus: 5e5, poissonRatio: 0, prony: [{ weight: 0.5, time: 0.6 }] };
    const bars = ['stable-neo-hookean', 'corotational', 'arruda-boyce'].map((model) =>
      addGhost(world, { mesh: BAR, pinned: HEAD, material: { ...material, model } }),
    );
    const settled = addGhost(world, { mesh: BAR, pinned: HEAD, material, relaxed: true });
    const creep = (time) => ((1e6 * G * 0.01) / 1e6) * (2 - Math.exp(-time / 1.2));
    const cases = [];
    await run(world, 100, async (step) => {
      // Inertia holds back the first step by 0.3%.
      if (step === 1) expect(errorOf(await lengtheningOf(world, settled), creep(Infinity))).toBeLessThan(0.02);
      for (const bar of step % 10 === 0 ? bars : [])
        cases.push({
          time: step / 20,
          source: 'Standard linear solid',
          reference: creep(step / 20),
          measured: await lengtheningOf(world, bar),
          unit: 'mm',
          tolerance: 0.02,
        });
    });
    compareWorst('Hanging viscous bar, three models: lengthening over 5 s', cases);
    const measured = cases.filter((_, index) => index % 3 === 0).map(({ time, measured }) => [time, measured]);
    plot({
      title: 'Creep of a hanging bar',
      x: 'Time (s)',
      y: 'Lengthening (mm)',
      curves: [{ label: 'One Prony mode', reference: sampled(creep, 0, 5), measured }],
    });
  });

  test('what a material remembers turns with it', async () => {
    const world = await openWorld(backend, { ...WEIGHTLESS, tolerance: 1e-4 });
    const materials = ['liver', { youngsModulus: 2000, plasticity: { yieldStress: 50 } }];
    const pairs = materials.map((material) => [0, 1].map(() => addCubeToShear(world, material)));
    for (let step = 1; step <= 20; step++) {
      // Sheared, then turned through a right angle, then brought back to its first shape.
      const [shear, angle] = [step < 18 ? 0.2 : 0, (Math.PI / 2) * Math.min(Math.max((step - 5) / 10, 0), 1)];
      for (const [still, turned] of pairs) {
        shearCube(world, still, shear);
        shearCube(world, turned, shear, turn([0, 0, 1], angle));
      }
      await world.step();
    }
    for (const [still, turned] of pairs) {
      const [xx, yy, zz, xy, yz, zx] = await meanStress(world, still);
      expect(xy).toBeLessThan(-10);
      expect(norm(subtract(await meanStress(world, turned), [yy, xx, zz, -xy, zx, -yz]))).toBeLessThan(-0.01 * xy);
    }
  });

  test('a porous bar under a load consolidates as Terzaghi says, refills without it, and stays full if sealed', async () => {
    // The fluid is ten times as stiff as the skeleton, which is the most that the manual advises.
    const [youngsModulus, fluidModulus, permeability, load] = [3e4, 1e5, 6e-7, 20];
    const bulk = youngsModulus / 3;
    const [undrained, drained] = [bulk + fluidModulus, bulk].map(
      (K) => 100 * load * (2 / (3 * youngsModulus) + 1 / (9 * K)),
    );
    async function loadBar(timeStep, outlets) {
      const world = await openWorld(backend, { ...STATIC, timeStep, tolerance: 1e-8 / timeStep ** 2 });
      // It is light, since the theory has no inertia.
      const material = {
        youngsModulus,
        poissonRatio: 0,
        density: 10,
        porosity: { permeability, fluidModulus, outlets },
      };
      const bar = addGhost(world, { mesh: BAR, pinned: HEAD, material });
      const positions = FOOT.flatMap(() => [0, -1e3, 0]);
      world.setTargets(bar, { nodes: FOOT, positions, maxForce: (load * 0.005 ** 2) / 4 });
      return { world, bar };
    }
    const sealed = await loadBar(1 / 60, []);
    await run(sealed.world, 60);
    const full = await lengtheningOf(sealed.world, sealed.bar);
    // The pins keep the first of 20 cells from narrowing, which stiffens it by up to a half.
    compare('Sealed porous bar: lengthening', {
      source: 'The undrained modulus',
      reference: undrained,
      measured: full,
      unit: 'mm',
      tolerance: 0.025,
    });

    // The sides are free, so the fluid flows at constant total stress, against both bulk moduli in series.
    const rate = permeability / (1 / bulk + 1 / fluidModulus) / 0.1 ** 2;
    const roots = Array.from({ length: 200 }, (_, m) => Math.PI * (m + 0.5));
    const series = (left) => 100 * (1 - sum(roots.map((M) => (2 / M ** 2) * left(M ** 2))));
    const terzaghi = (time) => series((square) => Math.exp(-square * rate * time));
    // A step moves the fluid at fixed volume, so each term falls by this factor. The first step has no pressure yet.
    const split = (time, h) =>
      series(
        (square) =>
          (1 - (h * rate * square) / (1 + (h * permeability * fluidModulus * square) / 0.1 ** 2)) ** (time / h - 1),
      );
    const curves = [];
    // The outlet's nodes hold a 40th of the fluid, and the mesh cannot resolve the flow out of them: 2.5 points.
    for (const [steps, source, degree] of [
      [640, "Terzaghi's series", terzaghi],
      [60, "Terzaghi's series, [slowed by the split step](materials.md#pores)", split],
    ]) {
      const { world, bar } = await loadBar(1 / steps, FOOT);
      const degreeNow = async () => (100 * ((await lengtheningOf(world, bar)) - full)) / (drained - full);
      const measured = [];
      await run(world, 2 * steps, async (step) => {
        if (step % (steps / 4) === 0) measured.push([step / steps, await degreeNow()]);
      });
      compareWorst(
        `Porous bar that drains at one end, steps of 1/${steps} s: degree of consolidation over 2 s`,
        measured.map(([time, value]) => ({
          source,
          reference: degree(time, 1 / steps),
          measured: value,
          unit: '%',
          within: 2.5,
        })),
      );
      curves.push({
        label: `Steps of 1/${steps} s`,
        reference: degree === split ? [] : sampled(terzaghi, 0, 2),
        measured,
      });
      if (degree !== split) continue;
      // The problem is linear, so lifting the load adds the same curve with the other sign.
      world.setTargets(bar);
      await run(world, steps);
      compare('The same, a second after the load is lifted', {
        source,
        reference: split(3, 1 / steps) - split(1, 1 / steps),
        measured: (100 * (await lengtheningOf(world, bar))) / (drained - full),
        unit: '%',
        within: 2.5,
      });
    }
    plot({ title: 'Consolidation of a porous bar', x: 'Time (s)', y: 'Degree of consolidation (%)', curves });
  });

  test("the drained liver's skeleton has its paper's pressure, also where it is compacted", async () => {
    const world = await openWorld(backend, STATIC);
    const mesh = boxMesh({ size: 0.1, cells: 1 });
    const ratios = [0.8, 1 - 0.5 + (0.5 * 400) / 2200, 0.55];
    const cubes = ratios.map((J) =>
      addGhost(world, {
        mesh,
        material: 'porous-liver',
        relaxed: true,
        pinned: [0, 1, 2, 3, 4, 5, 6, 7],
        initialPositions: mesh.positions.map((value) => value * Math.cbrt(J)),
      }),
    );
    await run(world, 2);
    const stresses = await Promise.all(cubes.map((cube) => meanStress(world, cube)));
    compareWorst(
      '`porous-liver`, drained, at 0.8, 0.59 and 0.55 of its volume: stress',
      [200 * Math.log(0.6), -340.95, -340.95 - 2200 * (ratios[1] - 0.55)].map((reference, at) => ({
        source: `${MARCHESSEAU}, K₀ f ln J*`,
        reference,
        measured: stresses[at][0],
        unit: 'Pa',
        tolerance: 1e-3,
      })),
    );
  });

  test('a plastic bar yields, hardens, yields again in reverse, and keeps a set', async () => {
    const world = await openWorld(backend, { ...STATIC, tolerance: 1e-7 });
    const [E, yieldStress, hardening] = [1e6, 2e3, 1e5];
    const spindle = addSpindle(world, { youngsModulus: E, poissonRatio: 0.3, plasticity: { yieldStress, hardening } });
    const [measured, reference] = [[], [[0, 0]]];
    let [set, flowed] = [0, 0];
    for (const thousandths of [1, 2, 3, 4, 6, 8, 6, 4, 2, 0, -2, -4]) {
      pullSpindle(world, spindle, 1 + thousandths / 1000, 1e4);
      await run(world, 1);
      // The return map in one dimension, in fine steps.
      for (let at = 10 * reference.at(-1)[0] * 10, goal = 10 * thousandths; Math.round(at) !== goal; ) {
        at = Math.round(at) + Math.sign(goal - at);
        const trial = E * (at / 1e4 - set);
        const flow = Math.max(Math.abs(trial) - yieldStress - hardening * flowed, 0) / (E + hardening);
        [set, flowed] = [set + Math.sign(trial) * flow, flowed + flow];
        reference.push([at / 100, (E * (at / 1e4 - set)) / 1000]);
      }
      measured.push([thousandths / 10, (await readSpindle(world, spindle)).nominal / 1000, reference.at(-1)[1]]);
    }
    const source = 'Bonnet, Frangi and Rey, linear hardening';
    // That theory is of small strain, and errs by the strain times the stress: 0.8% of 2.5 kPa, each way.
    compareWorst(
      'Plastic bar, stretched and then squeezed: nominal stress',
      measured.map(([, stress, expected]) => ({
        source,
        reference: expected,
        measured: stress,
        unit: 'kPa',
        within: 0.04,
      })),
    );
    plot({
      title: 'A plastic bar, stretched and then squeezed',
      x: 'Strain (%)',
      y: 'Nominal stress (kPa)',
      curves: [{ label: 'Linear hardening', reference, measured }],
    });
    world.setTargets(spindle);
    await run(world, 2);
    const { stretch } = await readSpindle(world, spindle);
    compare('The same, let go: permanent strain', {
      source,
      reference: 100 * set,
      measured: 100 * (stretch - 1),
      unit: '%',
      within: 0.004,
    });
  });

  test('a titanium clip springs back from a light squeeze, and from a hard one as far as beam theory says', async () => {
    const world = await openWorld(backend, WEIGHTLESS);
    const [length, side] = [0.008, 0.001];
    const mesh = boxMesh({ size: [length, side, side], cells: [16, 4, 1] });
    const pinned = nodesWhere(mesh, ([x]) => x < -0.00399);
    // The tip is held on its neutral axis, so it is free to turn.
    const nodes = nodesWhere(mesh, ([x, y]) => x > 0.00399 && Math.abs(y) < 1e-6);
    const clip = addGhost(world, { mesh, pinned, material: 'titanium' });
    const tipDrop = async () => {
      const { positions } = await world.read(clip);
      return -mean(nodes.map((node) => positions[3 * node + 1]));
    };
    async function springBack(drop) {
      for (let step = 1; step <= 12; step++) {
        const now = drop * Math.min(step / 10, 1);
        // It swings about the middle of the part that yields, half a millimetre from the root.
        const shift = [now ** 2 / (2 * (length - 0.0005)), now, 0];
        const positions = nodes.flatMap((node) => subtract(chunks(mesh.positions, 3)[node], shift));
        world.setTargets(clip, { nodes, positions, maxForce: 1e4 });
        await world.step();
      }
      expect(errorOf(await tipDrop(), drop)).toBeLessThan(0.01);
      world.setTargets(clip);
      await run(world, 4);
      return drop - (await tipDrop());
    }
    // The root first yields at a drop of 0.12 mm.
    expect(errorOf(await springBack(5e-5), 5e-5)).toBeLessThan(0.02);

    // The moment in a rectangular section with linear hardening, and the drop that a force at the tip causes by it.
    const [E, yieldStress, hardening, I] = [105e9, 3e8, 1e9, side ** 4 / 12];
    const [share, limit] = [hardening / (E + hardening), (2 * yieldStress) / (E * side)];
    const moment = (bend) =>
      E * I * (bend < limit ? bend : share * bend + (1 - share) * limit * (1.5 - 0.5 * (limit / bend) ** 2));
    const arms = Array.from({ length: 200 }, (_, index) => (length * (index + 0.5)) / 200);
    const dropUnder = (force) =>
      length * mean(arms.map((arm) => arm * findRoot((bend) => moment(bend) - force * arm, 0, 1e4)));
    const force = findRoot((trial) => dropUnder(trial) - 2e-3, 0, 30);
    // The theory leaves out shear and the tip's turn of 15 degrees, and four cells across are too stiff and too strong
    // by like shares, which cancel only in part. Elements that each kept their own volume would err by over 100%.
    compare('`titanium` cantilever of 8 mm, bent by 2 mm: spring back', {
      source: 'Elastic-plastic beam theory',
      reference: (1000 * force * length ** 3) / (3 * E * I),
      measured: 1000 * (await springBack(2e-3)),
      unit: 'mm',
      tolerance: 0.1,
    });
  });

  test('a strip in plane strain flows at 2 / sqrt 3 of its yield stress', async () => {
    const world = await openWorld(backend, { ...STATIC, tolerance: 1e-7 });
    const positions = [0, 0, 0, 0.01, 0, 0, 0, 0.01, 0, 0, 0, 0.01];
    const material = { youngsModulus: 1e6, poissonRatio: 0.3, plasticity: { yieldStress: 1e3 } };
    const strip = addGhost(world, { mesh: { positions, tetrahedra: [0, 1, 2, 3] }, material, pinned: [0, 3] });
    for (let step = 1; step <= 20; step++) {
      world.setTargets(strip, { nodes: [1], positions: [0.01 * (1 + step / 2000), 0, 0], maxForce: 1e3 });
      await world.step();
    }
    compare('Plastic strip in plane strain: flow stress', {
      source: 'Bonnet, Frangi and Rey, 2σ₀ / √3',
      reference: 2000 / Math.sqrt(3),
      measured: (await meanStress(world, strip))[0],
      unit: 'Pa',
      tolerance: 0.01,
    });
  });
});

test.each([0.05, 0.2, 0.5, 0.95])(
  'the series for the order %f is within a fiftieth of the power law on any band',
  (order) => {
    for (const frequencies of [
      [0.01, 100],
      [1, 3],
      [1e-4, 1e4],
    ]) {
      const { dashpot, modes } = fractionalRelaxation({ order, time: 1, elasticShare: 0, frequencies });
      for (const [, w] of sampled(
        (share) => 2 * Math.PI * frequencies[0] * (frequencies[1] / frequencies[0]) ** share,
        0,
        1,
      )) {
        const part = (power) =>
          sum(modes.map(({ weight, time }) => (weight * (w * time) ** power) / (1 + (w * time) ** 2)));
        const exact = [Math.cos, Math.sin].map((wave) => w ** order * wave((order * Math.PI) / 2));
        expect(norm(subtract([part(2), part(1) + dashpot * w], exact)) / w ** order).toBeLessThan(0.02);
      }
    }
  },
);
