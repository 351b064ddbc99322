// The servo and a world together, on a virtual clock.
import { describe, expect, it } from 'vitest';
import { boxMesh, sheetMesh, strandMesh } from '../../engine/index.ts';
import { addNeedle, addPhantom } from '../needles/support.ts';
import { addRigid, ball, box, capsule, errorOf, LONG_RUN_BACKENDS, openWorld, WEIGHTLESS } from '../support/worlds.ts';
import { ease, forcesOf, meanOf, openBench, rangeOf, sizeOf, workOnHand } from './rig.ts';
import { addGround, addProbe, RADIUS } from './scenes.ts';

/** A hand that hardly damps, so that the servo gets no help from it. */
const LIMP = { type: 'simulated', handDamping: 0.5, damping: 0.1 };
/** It goes where it is told, whatever the force. */
const FIRM = { type: 'pointer' };
const ABOVE = [0, 0.015, 0];
const RAMP = 0.5;
/** Two opposite sides of a sheet of 7 by 7 nodes. */
const RIM = [...Array(7).keys()].flatMap((node) => [node, 48 - node]);
const THIN = { material: { youngsModulus: 1e6 }, damping: 0.01 };
const ENDS = [-0.04, 0.04].map((x) => [x, 0, 0]);

async function openScene(youngsModulus, { friction = 0, probe: description = {}, backend = 'cpu', ...options } = {}) {
  const world = await openWorld(backend, WEIGHTLESS);
  const ground = addGround(world, youngsModulus, friction);
  const probe = addProbe(world, ABOVE, { stiffness: 1000, ...description });
  const bench = await openBench(world, options);
  await bench.play(RAMP, () => ABOVE);
  return { world, ground, probe, ...bench };
}

const towards = (from, to, seconds) => (time) =>
  from.map((value, axis) => value + (to[axis] - value) * ease(time / seconds));
const missOf = (a, b) => sizeOf(a.map((value, axis) => value - b[axis])) / sizeOf(b);
const stepsOf = (values) => values.slice(1).map((value, index) => Math.abs(value - values[index]));

describe('in closed loop with a simulated device', () => {
  const cases = [1e3, 1e4, 1e6, Infinity].flatMap((modulus, row) =>
    [0, 0.025, 0.05].map((delay, column) => [modulus, delay, (row + column) % 2 ? 0 : 0.3]),
  );
  it.each(cases)(
    '%d Pa, %d s late, friction %d: it settles, is right at rest, and gains no energy',
    async (modulus, delay, friction) => {
      const { world, probe, play } = await openScene(modulus, { friction, delay, driver: LIMP });
      const pressed = [0.002, -0.001, 0];
      const tap = await play(0.1, towards(ABOVE, pressed, 0.1));
      const hold = await play(2.4);
      const swings = [0, 600, 1200, 1800].map((first) =>
        sizeOf([0, 1, 2].map((axis) => rangeOf(hold.slice(first, first + 600).map(({ position }) => position[axis])))),
      );
      // At rest the hand still flickers by a step or two of each encoder.
      for (const [index, swing] of swings.slice(1).entries()) expect(swing).toBeLessThan(Math.max(swings[index], 1e-4));
      expect(swings[3]).toBeLessThan(swings[0] / 8);
      const sent = [0, 1, 2].map((axis) => meanOf(forcesOf(hold.slice(-200), axis)));
      expect(missOf(sent, world.state(probe).contactForce)).toBeLessThan(0.05);
      const leave = await play(0.4, towards(pressed, [0, 0.02, 0], 0.2));
      expect(leave.at(-1).sentForce).toEqual([0, 0, 0]);
      expect(workOnHand([...tap, ...hold, ...leave])).toBeLessThan(0);
    },
  );

  it.each([1e3, 1e5, Infinity])(
    'a hand that goes round and round through %d Pa is given no energy',
    async (modulus) => {
      const { play } = await openScene(modulus, {
        delay: 0.05,
        driver: { type: 'simulated', handStiffness: 3000, handDamping: 30 },
      });
      const states = [];
      for (const hertz of [2, 5, 8]) {
        const angle = (time) => 2 * Math.PI * hertz * time;
        const turns = await play(2 / hertz, (time) => [
          0.005 * Math.sin(angle(time)),
          0.01 + 0.005 * Math.cos(angle(time)),
          0,
        ]);
        states.push(...turns, ...(await play(0.15, () => ABOVE)));
        expect(Math.max(...forcesOf(turns))).toBeGreaterThan(0.05);
        expect(workOnHand(states)).toBeLessThan(0);
      }
    },
  );

  it.each([1e4, Infinity])('a tool that the probe holds settles on %d Pa, 0.05 s late', async (modulus) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    addGround(world, modulus, 0.3);
    const probe = addProbe(world, [0, 0.045, 0]);
    addRigid(world, ball(RADIUS), ABOVE, { mass: 0.002, rest: { joint: { type: 'weld', to: probe } } });
    const { play } = await openBench(world, { driver: LIMP, delay: 0.05, workspace: { position: [0, 0.03, 0] } });
    await play(RAMP, () => ABOVE);
    const states = await play(2.4, towards(ABOVE, [0, 0, 0], 0.2));
    const swings = [0, 600, 1200, 1800].map((first) => rangeOf(forcesOf(states.slice(first, first + 600))));
    expect(swings[3]).toBeLessThan(swings[0] / 8);
    expect(workOnHand(states)).toBeLessThan(0);
  });

  it('fades within 100 ms of a stall, and comes back gently', async () => {
    const { haptics, play } = await openScene(1e5);
    const events = [];
    haptics.on('fault', ({ fault, active }) => events.push([fault, active]));
    const before = (await play(0.7, towards(ABOVE, [0, 0, 0], 0.2))).at(-1);
    const lastStep = before.time - before.modelAge;
    const stalled = await play(0.2, undefined, { isStalled: true });
    const after = await play(1.2);
    expect(before.sentForce[1]).toBeGreaterThan(1);
    for (const { time, sentForce } of stalled) if (time > lastStep + 0.1) expect(sentForce).toEqual([0, 0, 0]);
    expect(Math.max(...stepsOf(forcesOf(stalled)))).toBeLessThan(0.1 * before.sentForce[1]);
    // The hand sank for nothing during the stall, so as it rises the passivity controller may take the force away at once.
    const states = [stalled.at(-1), ...after];
    const leaps = states.slice(1).map(({ sentForce, damping }, at) => {
      const rise = sentForce[1] - states[at].sentForce[1];
      return damping > states[at].damping ? rise : Math.abs(rise);
    });
    expect(Math.max(...leaps)).toBeLessThan(0.1 * before.sentForce[1]);
    expect(errorOf(meanOf(forcesOf(after.slice(-100))), before.sentForce[1])).toBeLessThan(0.05);
    expect(events).toEqual([
      ['stall', true],
      ['stall', false],
    ]);
  });
});

describe('the local model', () => {
  it.each(LONG_RUN_BACKENDS)('gives first touch on the very tick, and no stairs, on %s', async (backend) => {
    const { world, probe, play } = await openScene(Infinity, { backend, driver: FIRM, delay: 0.05 });
    const states = await play(0.15, (time) => [0, 0.015 - 0.05 * time, 0]);
    const first = states.findIndex(({ modelForce }) => modelForce[1] > 0);
    // Contact sets in at the gap, which is 1% of the probe's size.
    expect(states[first].position[1]).toBeCloseTo(1.02 * RADIUS - 2.5e-5, 4);
    expect(world.state(probe).contactForce[1]).toBeGreaterThan(0);
    // Each tick adds k v dt = 0.05 N. A step's worth at once would be 0.83 N.
    for (const step of stepsOf(states.slice(first).map(({ modelForce }) => modelForce[1])))
      expect(errorOf(step, 0.05)).toBeLessThan(0.15);
  });

  it('has no stairs in tissue, and reports the stiffness that is felt', async () => {
    const { play } = await openScene(3e4, { driver: FIRM });
    const states = (await play(0.7, (time) => [0, 0.015 - 0.015 * time, 0])).slice(-200);
    const forces = states.map(({ modelForce }) => modelForce[1]);
    expect(Math.max(...stepsOf(forces))).toBeLessThan(1.5 * meanOf(stepsOf(forces)));
    const slope = rangeOf(forces) / rangeOf(states.map(({ position }) => position[1]));
    expect(slope).toBeLessThan(600);
    expect(errorOf(meanOf(states.map(({ stiffness }) => stiffness)), slope)).toBeLessThan(0.15);
  });

  it('gives nothing to a hand that rushes past a ball, or that has left the tissue', async () => {
    const { world, play } = await openScene(1e4, { driver: FIRM, delay: 0.05, probe: { collider: { mass: 0.01 } } });
    world.spawn({ transform: { position: [0.1, 0.015, 0.022] }, collider: { shape: ball(0.01) } });
    await play(0.3, (time) => [0, 0.015 - 0.006 * Math.sin((Math.PI * time) / 0.3) ** 2, 0]);
    const states = await play(0.6, (time) => [0.4 * time, 0.015, 0]);
    expect(Math.max(...states.map(({ sentForce }) => sizeOf(sentForce)))).toBe(0);
  });

  it("finds a corner's second wall while sliding along the first, within one mesh", async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const room = { type: 'mesh', mesh: boxMesh({ size: 0.1, cells: 5 }) };
    world.spawn({ transform: { position: [0, 0.05, 0] }, collider: { shape: room, friction: 0 } });
    const probe = addProbe(world, ABOVE);
    const { play } = await openBench(world, { driver: FIRM, delay: 0.03 });
    await play(RAMP, () => [0, 0.008, 0]);
    const states = await play(0.6, (time) => [Math.min(0.15 * time, 0.044), 0.008, 0]);
    for (const { position, modelForce } of states) {
      const depth = Math.max(position[0] - (0.05 - RADIUS), 0);
      // The walls are known to within the gap, which is worth 0.1 N.
      expect(Math.abs(modelForce[0] + 500 * depth)).toBeLessThan(0.15);
    }
    expect(missOf(states.at(-1).sentForce, world.state(probe).contactForce)).toBeLessThan(0.01);
  });

  it("resists sliding by Coulomb's law, and turns round with the hand", async () => {
    const { play } = await openScene(Infinity, {
      friction: 0.09,
      driver: FIRM,
      delay: 0.05,
      probe: { stiffness: 2000 },
    });
    await play(0.2, () => [0, 0.009, 0]);
    const out = await play(0.3, (time) => [0.05 * time, 0.009, 0]);
    const back = await play(0.06, (time) => [0.015 - 0.05 * time, 0.009, 0]);
    const ratioOf = ({ modelForce }) => modelForce[0] / modelForce[1];
    expect(ratioOf(out.at(-1))).toBeCloseTo(-0.3, 2);
    expect(ratioOf(back.at(-1))).toBeCloseTo(0.3, 2);
  });

  it.each([
    ['box', box([0.03, 0.02, 0.03]), [0, 0, 0, 1], 1e4],
    ['leaning capsule', capsule(0.004, 0.03), [0, 0, 0.6, 0.8], Infinity],
    ['mesh', { type: 'mesh', mesh: boxMesh({ size: 0.016, cells: 2 }) }, [0.1, 0, 0.05, 1], 1e5],
    [
      'compound off its origin',
      { type: 'compound', parts: [{ shape: ball(0.01), position: [0.02, 0, 0] }] },
      [0, 1, 0, 0],
      1e4,
    ],
  ])('matches the simulation at rest for a %s', async (_, shape, rotation, modulus) => {
    const { world, probe, play } = await openScene(modulus, {
      friction: 0.2,
      driver: FIRM,
      probe: { collider: { shape, mass: 0.02 } },
    });
    await play(0.2, () => ({ rotation }));
    const states = await play(0.7, towards(ABOVE, [0.001, 0.006, 0], 0.2));
    expect(world.state(probe).contactForce[1]).toBeGreaterThan(0.3);
    expect(missOf(states.at(-1).sentForce, world.state(probe).contactForce)).toBeLessThan(0.02);
  });

  it.each([
    ['sheet', () => ({ membrane: { mesh: sheetMesh({ size: 0.08, cells: 6 }), ...THIN, pinned: RIM } })],
    [
      'strand',
      () => ({
        strand: { mesh: strandMesh({ through: ENDS, segments: 12 }), ...THIN, radius: 0.002, pinned: [0, 12] },
      }),
    ],
  ])('feels a %s that is held at its ends, with no knock on first touch', async (_, describeBody) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    world.spawn(describeBody());
    const probe = addProbe(world, ABOVE, { collider: { friction: 0.5 } });
    const { play } = await openBench(world, { delay: 0.03 });
    await play(RAMP, () => ABOVE);
    const states = await play(1.3, towards(ABOVE, [0, 0, 0], 0.4));
    const { contactForce } = world.state(probe);
    expect(contactForce[1]).toBeGreaterThan(0.1);
    expect(errorOf(meanOf(forcesOf(states.slice(-200))), contactForce[1])).toBeLessThan(0.05);
    expect(Math.max(...forcesOf(states))).toBeLessThan(1.3 * contactForce[1]);
  });

  it('passes on the pull of a grasp, and the weight of what is jointed to the probe', async () => {
    const { world, ground, probe, play } = await openScene(1e4, { probe: { stiffness: 500 } });
    const grasp = world.spawn({ attachment: { body: ground, nodes: { near: probe, distance: 0.012 } } });
    const pulling = await play(1, towards(ABOVE, [0, 0.025, 0], 0.3));
    const pull = world.attachmentState(grasp).force[1];
    expect(pull).toBeGreaterThan(0.5);
    expect(errorOf(meanOf(forcesOf(pulling.slice(-100))), -pull)).toBeLessThan(0.05);
    world.remove(grasp);
    addRigid(world, ball(0.005), [0, 0.06, 0], {
      mass: 0.02,
      force: [0, -0.2, 0],
      rest: { joint: { type: 'weld', to: probe } },
    });
    expect(errorOf(meanOf(forcesOf((await play(1.2)).slice(-200))), -0.2)).toBeLessThan(0.05);
  });

  it("passes on a needle's puncture, and its drag both ways", async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    addPhantom(world, {}, { cells: [4, 4, 4] });
    const { needle, start } = addNeedle(world, { handle: { hapticProbe: { device: 'hand' } }, shaftFriction: 20 });
    const workspace = { position: start.with(1, start[1] + 0.1) };
    const { play } = await openBench(world, { driver: FIRM, delay: 0.02, workspace });
    await play(RAMP);
    const going = await play(1.2, (time) => [0, -0.025 * time, 0]);
    const inwards = world.needleState(needle).resistance;
    const back = await play(0.6, (time) => [0, 0.025 * time - 0.03, 0]);
    const outwards = world.needleState(needle).resistance;
    const forces = forcesOf(going);
    // The tip is still in the air.
    expect(Math.max(...forces.slice(0, 60))).toBeLessThan(0.02);
    const puncture = forces.findIndex((force) => force > 0.45);
    expect(Math.min(...forces.slice(puncture))).toBeLessThan(0.35);
    expect(outwards).toBeLessThan(-0.1);
    expect(errorOf(meanOf(forces.slice(-50)), inwards)).toBeLessThan(0.15);
    expect(errorOf(meanOf(forcesOf(back.slice(-50))), outwards)).toBeLessThan(0.15);
  });

  it("passes on a blade's cutting force, and lets it out freely", async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    addGround(world, 3e4);
    const edge = [-0.04, 0.04].map((z) => [0, -0.012, z]);
    world.spawn({
      transform: { position: ABOVE },
      collider: { shape: box([0.001, 0.024, 0.08]), motion: 'driven' },
      blade: { edge, cuttingForce: 1 },
      hapticProbe: { device: 'hand' },
    });
    const { play } = await openBench(world, { driver: FIRM, delay: 0.02 });
    await play(RAMP, () => ABOVE);
    const going = await play(0.8, (time) => [0, 0.015 - 0.025 * time, 0]);
    const back = await play(0.5, (time) => [0, 0.05 * time - 0.005, 0]);
    // The model lags the cut by a step or two, which is felt as some drag.
    for (const force of forcesOf(going.slice(-200))) expect(Math.abs(force - 1.1)).toBeLessThan(0.25);
    expect(Math.max(...back.slice(200).map(({ sentForce }) => sizeOf(sentForce)))).toBeLessThan(0.05);
  });

  it('lets two hands feel each other, and frees a device whose probe has gone', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    addProbe(world, [-0.02, 0, 0]);
    const other = addProbe(world, [0.02, 0, 0], { device: 'left' });
    const { haptics, play } = await openBench(world, { driver: FIRM });
    const left = await haptics.open('left', { driver: FIRM, workspace: { position: [0.02, 0, 0] } });
    // Two springs of 500 N/m share an overlap of 4 mm.
    const { sentForce } = (await play(0.8, towards([-0.02, 0, 0], [0.004, 0, 0], 0.4))).at(-1);
    expect(errorOf(sentForce[0], -1)).toBeLessThan(0.05);
    expect(errorOf(left.state.sentForce[0], -sentForce[0])).toBeLessThan(0.01);
    world.remove(other);
    await play(0.2);
    expect(left.state).toMatchObject({ sentForce: [0, 0, 0], faults: [], modelAge: undefined });
    addProbe(world, [0.1, 0, 0]);
    await expect(world.step()).rejects.toThrow(/hapticProbe.device is 'hand', which moves .* already/);
  });

  it("keeps to the device's stiffness, and to the probe's force", async () => {
    const { play } = await openScene(Infinity, {
      driver: FIRM,
      profile: { maxStiffness: 200 },
      probe: { maxForce: 3 },
    });
    const light = (await play(0.3, () => [0, 0.005, 0])).at(-1);
    expect(light.stiffness).toBeCloseTo(200);
    expect(errorOf(light.sentForce[1], 200 * 0.005)).toBeLessThan(0.04);
    expect((await play(0.3, () => [0, -0.1, 0])).at(-1).sentForce[1]).toBeCloseTo(3);
  });
});
