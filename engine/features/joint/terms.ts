import { massOf, type Rigid } from '../../bodies/body.ts';
import { placeFrame } from '../../bodies/pose.ts';
import type { Storage } from '../../bodies/storage.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { fillColumn, writeRow } from '../../compute/rows.ts';
import { type DeviceBody, holdOn } from '../../terms/device-body.ts';
import type { Term } from '../../terms/term.ts';
import type { Joint, JointType } from '../attachment/bonds.ts';

const { HUGE, NONE } = constants;

const KINDS: Record<JointType, number> = {
  ball: constants.BALL,
  hinge: constants.HINGE,
  slider: constants.SLIDER,
  weld: constants.WELD,
  trocar: constants.TROCAR,
};

/** A joint's default h^2 k, in masses of its assembly. Its weight then stretches it by 9 micrometres at 60 Hz. */
const FIRMNESS = 300;
/** The full force of the assembly's drives and motors stretches it by this many metres at most. */
const GIVE = 2e-4;
/** Beyond this many of the lighter body's masses, f32 would lose that body's inertia beside the joint. */
const MOST_FIRMNESS = 1e6;

/** A motor reaches its limit this far from its goal, in radians and in metres. */
const MOTOR_REACH = { angle: 0.01, travel: 0.001 };

export const joints: Term = {
  kernels: {
    connect: 'connectJoints',
    gradient: 'jointGradient',
    gather: 'jointLoad',
    curvature: 'jointCurvature',
    finish: 'finishJoints',
  },
  lag: (gate) => [run(gate, 'aimMotors')],
  isNeededBy: () => false,
  take: (command) => command.type === 'join',
  upload: (bodyRows) => bodyRows.mirror('firstJoints', 'bodies'),
};

interface Placed {
  row: number;
  joint: Joint;
  /** Those of its two bodies that move. */
  bodies: DeviceBody[];
  lever: number;
}

/** The rows of `kernels/features/joint/joints.wgsl`, and the assemblies into which the joints gather the rigid bodies. */
export class JointRows {
  readonly placed = new Map<number, Placed>();
  readonly #jointsOf = new WeakMap<DeviceBody, Set<Placed>>();
  readonly #stale = new Set<DeviceBody>();

  constructor(
    readonly storage: Storage,
    readonly deviceBodies: Map<number, DeviceBody>,
    readonly timeStep: number,
  ) {}

  add(id: number, joint: Joint): void {
    const { storage } = this;
    const { start: row } = storage.allocator('joints').take(1);
    const ends = [joint.body, joint.to].map((body) => (body === undefined ? undefined : this.deviceBodies.get(body)));
    const bodies = ends.filter((end): end is DeviceBody => end?.body.rigid !== undefined);
    const lever = Math.min(...bodies.map(({ body }) => (body.rigid as Rigid).reach));
    const placed = { row, joint, bodies, lever };
    this.placed.set(id, placed);
    storage.clear('joints', { start: row, count: 1 });
    writeRow(storage.backend, tables.counts, 0, { joints: storage.allocator('joints').end });
    for (const body of bodies) {
      this.#jointsOf.set(body, (this.#jointsOf.get(body) ?? new Set()).add(placed));
      this.#stale.add(body);
    }

    const [first, second] = ends.map((end, side) => {
      const { body, frame } = holdOn(end);
      const { position: place, rotation } = placeFrame(joint.frames[side], frame);
      return { body, place, rotation };
    });
    writeRow(storage.backend, tables.joints, row, { kind: KINDS[joint.type], first, second, lever });
    this.steer(id, joint);
  }

  steer(id: number, joint: Joint): void {
    const { limits, motor, history } = joint;
    writeRow(this.storage.backend, tables.joints, (this.placed.get(id) as Placed).row, {
      limits: (limits ?? [-HUGE, HUGE]).map((limit) => Math.max(-HUGE, Math.min(limit, HUGE))),
      before: history.coordinate,
      motor: {
        spring: { limit: motor?.maxForce ?? 0, reach: MOTOR_REACH[joint.type === 'hinge' ? 'angle' : 'travel'] },
        goal: history.goal,
        wanted: motor?.target ?? 0,
        previous: history.previous,
        pace: history.pace,
        speed: motor?.speed ?? 0,
        keepsSpeed: Number(motor?.speed !== undefined),
      },
    });
  }

  remove(id: number): void {
    const placed = this.placed.get(id);
    if (!placed) return;
    this.placed.delete(id);
    this.storage.allocator('joints').giveBack({ start: placed.row, count: 1 });
    writeRow(this.storage.backend, tables.joints, placed.row, { stiffness: 0 });
    for (const body of placed.bodies) {
      this.#jointsOf.get(body)?.delete(placed);
      this.#stale.add(body);
    }
  }

  /** For a rigid body that is new, or whose drive has changed. */
  touch(body: DeviceBody): void {
    this.#stale.add(body);
  }

  forget(body: DeviceBody): void {
    this.#stale.delete(body);
  }

  /** Links anew the assemblies that have changed. */
  update(): void {
    for (const root of this.#stale) this.#link(root);
  }

  #link(root: DeviceBody): void {
    const { backend } = this.storage;
    const parents = new Map<DeviceBody, DeviceBody | undefined>([[root, undefined]]);
    const children = new Map<Placed, DeviceBody | undefined>();
    // A map's iterator also visits what is added meanwhile, so this searches breadth first.
    for (const body of parents.keys())
      for (const joint of this.#jointsOf.get(body) ?? []) {
        if (children.has(joint)) continue;
        const child = joint.bodies.find((other) => !parents.has(other));
        children.set(joint, child);
        if (child) parents.set(child, body);
      }

    const members = [...parents.keys()];
    const rowOf = (body?: DeviceBody): number => body?.bodyRows.row ?? NONE;
    const { mass, stiffness, force } = this.#measure(members, [...children.keys()]);
    const next = new Map([...children.keys()].map((joint) => [joint, [NONE, NONE]]));
    for (const [index, body] of members.entries()) {
      this.#stale.delete(body);
      const { bodyRows } = body;
      const links = { parent: rowOf(parents.get(body)), next: rowOf(members[index + 1]) };
      writeRow(backend, tables.members, bodyRows.row, { ...links, previous: rowOf(members[index - 1]) });
      let end: number = NONE;
      for (const joint of this.#jointsOf.get(body) ?? []) {
        const side = joint.bodies.indexOf(body);
        (next.get(joint) as number[])[side] = end;
        end = 2 * joint.row + side;
      }
      fillColumn(backend, tables.firstJoints, bodyRows.row, 1, end);
      // What touches one member has the whole assembly behind it.
      const { start, count } = bodyRows.range('vertices');
      fillColumn(backend, tables.vertices.effectiveStiffness, start, count, mass + this.timeStep ** 2 * stiffness);
    }
    for (const [placed, child] of children) {
      const lightest = Math.min(...placed.bodies.map(({ body }) => massOf(body))) / this.timeStep ** 2;
      const firm = Math.max((FIRMNESS * mass) / this.timeStep ** 2, Math.min(force / GIVE, MOST_FIRMNESS * lightest));
      writeRow(backend, tables.joints, placed.row, {
        next: next.get(placed),
        child: rowOf(child),
        stiffness: placed.joint.stiffness ?? firm,
      });
    }
  }

  /** An assembly's mass, and the stiffness and full force of its drives and motors. */
  #measure(members: DeviceBody[], within: Placed[]): Record<'mass' | 'stiffness' | 'force', number> {
    const total = { mass: 0, stiffness: 0, force: 0 };
    for (const { body, drive } of members) {
      total.mass += massOf(body);
      total.force += drive?.maxForce ?? 0;
      total.stiffness += drive ? drive.maxForce / drive.reach : 0;
    }
    for (const { joint, lever } of within) {
      const force = (joint.motor?.maxForce ?? 0) / (joint.type === 'hinge' ? lever : 1);
      total.force += force;
      total.stiffness += force / MOTOR_REACH.travel;
    }
    return total;
  }
}
