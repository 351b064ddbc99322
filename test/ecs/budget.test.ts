import { expect, onTestFinished, test, vi } from 'vitest';
import { createWorld, InputError } from '../../engine/index.ts';
import { Budget } from '../../engine/world/budget.ts';
import { addCube, addFloor, countCrossings, openRig, openWorld, run } from '../support/worlds.ts';

/** Steps of a made-up machine, each of which would need so many iterations. */
function simulate(budget, needs, timeOf) {
  return needs.map((need, step) => {
    const cap = budget.cap(300);
    const iterations = Math.min(need, cap);
    const stats = { iterations, converged: need <= cap, milliseconds: timeOf(iterations, step), cap };
    budget.learn(stats);
    return stats;
  });
}

const repeated = (count, need) => new Array(count).fill(need);

test.each([0, 2, 6])('hard steps come to the budget, with %d ms of it spent on other things', (fixed) => {
  const steps = simulate(new Budget(10), repeated(60, 1000), (iterations) => fixed + 0.2 * iterations);
  for (const { milliseconds } of steps.slice(8)) expect(milliseconds).toBeLessThan(11);
  // To within one iteration.
  expect(Math.abs(steps.at(-1).milliseconds - 10)).toBeLessThanOrEqual(0.201);
});

test('easy steps are left alone, and make ready for a spike that follows a rest', () => {
  const needs = [...repeated(30, 10), ...repeated(200, 0), 300];
  const steps = simulate(new Budget(10), needs, (iterations) => (iterations > 0 ? 0.5 + 0.2 * iterations : 0.01));
  expect(steps.slice(0, -1).every(({ converged }) => converged)).toBe(true);
  expect(steps.at(-1).milliseconds).toBeGreaterThan(8);
  expect(steps.at(-1).milliseconds).toBeLessThan(11);
});

test('noisy times keep a mean near the budget, and a pause is soon forgotten', () => {
  const noisy = simulate(new Budget(10), repeated(200, 300), (count, step) => 0.2 * count * (1 + 0.3 * Math.sin(step)));
  const mean = noisy.slice(10).reduce((sum, { milliseconds }) => sum + milliseconds, 0) / 190;
  expect(Math.abs(mean - 10)).toBeLessThan(1);
  const paused = simulate(new Budget(10), repeated(40, 30), (count, step) => (step === 20 ? 5000 : 0.2 * count));
  expect(paused[21].cap).toBeGreaterThan(10);
  expect(paused.slice(25).every(({ converged }) => converged)).toBe(true);
});

test('the cap keeps its bounds, whatever the clock says', () => {
  const capAt = (milliseconds) => simulate(new Budget(10), repeated(20, 1000), () => milliseconds).at(-1).cap;
  expect([capAt(0), capAt(1e9)]).toEqual([300, 4]);
  const budget = new Budget(1);
  budget.cap(2);
  budget.learn({ iterations: 2, converged: false, milliseconds: 50 });
  expect(budget.cap(2)).toBe(2);
});

test('a world obeys its budget, through a restore and until it is lifted, and nothing crosses', async () => {
  const { world, device } = await openRig('cpu', { tolerance: 0, maxIterations: 60 });
  // The clock runs only in the device, and a step there takes a millisecond for each iteration that it may make.
  let [now, cap, isCounted] = [0, 60, false];
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const [write, submit] = [device.write.bind(device), device.submit.bind(device)];
  device.write = (column, first, data) => {
    if (column.field === 'maxIterations') cap = data[0];
    write(column, first, data);
  };
  device.submit = (...work) => {
    if (!isCounted) now += cap;
    isCounted = true;
    return submit(...work);
  };
  world.on('step', () => (isCounted = false));

  addFloor(world);
  const cubes = [addCube(world, [0, 0.052, 0]), addCube(world, [0.02, 0.2, 0], { velocity: [0, -8, 0] })];
  const saved = await world.snapshot();
  world.setTimeBudget(8);
  await run(world, 8, async () => expect(await countCrossings(world, cubes)).toBe(0));
  await world.restore(saved);
  await run(world, 2, () => expect(world.stats.iterations).toBeLessThan(12));
  expect(world.stats).toMatchObject({ converged: false, milliseconds: 8 });
  world.setTimeBudget(20);
  await run(world, 12);
  expect(world.stats.milliseconds).toBe(20);
  world.setTimeBudget(undefined);
  await world.step();
  expect(world.stats.milliseconds).toBe(60);
});

test('a budget is a positive number, or none', async () => {
  await expect(createWorld({ timeBudget: 0 })).rejects.toThrow(/timeBudget is 0/);
  const world = await openWorld('cpu', { timeBudget: 5 });
  expect(() => world.setTimeBudget(Number.NaN)).toThrow(InputError);
  expect(world.timeBudget).toBe(5);
});
