import { massOf } from '../../bodies/body.ts';
import { placeFrame } from '../../bodies/pose.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { fillColumn, writeRow } from '../../compute/rows.ts';
import type { Physics } from '../../solver/parts.ts';
import type { LinkCommand } from '../../terms/commands.ts';
import type { DeviceBody } from '../../terms/device-body.ts';
import type { Readout } from '../../terms/readout.ts';
import type { Term, TermScene, TermState } from '../../terms/term.ts';
import { type Assemblies, type Assembly, type Coupling, rowOf } from '../rigid/assemblies.ts';
import { type Rigid, rigidOf } from '../rigid/rigid.ts';
import { holdOn, rigidMotion } from '../rigid/terms.ts';
import type { JointData, JointResult, JointType } from './joint.ts';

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
  name: 'joints',
  kernels: {
    connect: 'connectJoints',
    gradient: 'jointGradient',
    gather: 'jointLoad',
    curvature: 'jointCurvature',
    finish: 'finishJoints',
  },
  lag: (gate) => [run(gate, 'aimMotors')],
  isNeededBy: () => false,
  open: (scene) => new JointRows(scene),
  upload: (bodyRows) => bodyRows.mirror('firstJoints', 'bodies'),
};

export const jointPhysics: Physics = { terms: [joints] };

interface Placed extends Coupling {
  row: number;
  joint: JointData;
  lever: number;
}

/** The rows of `kernels/features/joint/joints.wgsl`. */
class JointRows implements TermState {
  readonly #placed = new Map<number, Placed>();
  readonly #results = new Map<number, JointResult>();
  readonly #assemblies: Assemblies;

  constructor(readonly scene: TermScene) {
    scene.storage.clear('jointCount', { start: 0, count: 1 });
    this.#assemblies = scene.stateOf(rigidMotion);
    this.#assemblies.listeners.push((assembly) => this.#arrange(assembly));
  }

  link(command: LinkCommand<JointData>): boolean {
    if (!command.change) this.#add(command);
    this.#aim(command.id, command.data);
    return !command.change;
  }

  unlink(id: number): void {
    const placed = this.#placed.get(id);
    if (!placed) return;
    const { storage } = this.scene;
    this.#placed.delete(id);
    storage.allocator('joints').giveBack({ start: placed.row, count: 1 });
    writeRow(storage.backend, tables.joints, placed.row, { stiffness: 0 });
    this.#assemblies.uncouple(placed);
  }

  planReads(readout: Readout): Map<number, JointResult> {
    const { coordinate, motor, gradient } = tables.joints;
    const { end } = this.scene.storage.allocator('joints');
    readout.plan(end, coordinate, motor.goal, motor.previous, motor.pace, gradient.force, gradient.torque);
    this.#results.clear();
    for (const id of this.#placed.keys())
      this.#results.set(id, { coordinate: 0, goal: 0, previous: 0, pace: 0, force: [0, 0, 0], torque: [0, 0, 0] });
    return this.#results;
  }

  unpack(readout: Readout): void {
    const { coordinate, motor, gradient } = tables.joints;
    const toForce = -1 / readout.value(tables.settings.loadWeight);
    for (const [id, { row }] of this.#placed) {
      const result = this.#results.get(id) as JointResult;
      result.coordinate = readout.column(coordinate)[row];
      result.goal = readout.column(motor.goal)[row];
      result.previous = readout.column(motor.previous)[row];
      result.pace = readout.column(motor.pace)[row];
      readout.copyRow(gradient.force, row, result.force, toForce);
      readout.copyRow(gradient.torque, row, result.torque, toForce);
    }
  }

  #add({ id, body: own, to, data: joint }: LinkCommand<JointData>): void {
    const { storage, deviceBodies } = this.scene;
    const { start: row } = storage.allocator('joints').take(1);
    const ends = [own, to].map((end) => (end === undefined ? undefined : deviceBodies.get(end)));
    const bodies = ends.filter((end): end is DeviceBody => end !== undefined && rigidOf(end.body) !== undefined);
    const lever = Math.min(...bodies.map(({ body }) => (rigidOf(body) as Rigid).reach));
    const force = (joint.motor?.maxForce ?? 0) / (joint.type === 'hinge' ? lever : 1);
    const placed = { row, joint, bodies, lever, actuation: { force, stiffness: force / MOTOR_REACH.travel } };
    this.#placed.set(id, placed);
    storage.clear('joints', { start: row, count: 1 });
    writeRow(storage.backend, tables.jointCount, 0, { rows: storage.allocator('joints').end });
    this.#assemblies.couple(placed);

    const [first, second] = ends.map((end, side) => {
      const { body, frame } = holdOn(end);
      const { position: place, rotation } = placeFrame(joint.frames[side], frame);
      return { body, place, rotation };
    });
    writeRow(storage.backend, tables.joints, row, { kind: KINDS[joint.type], first, second, lever });
  }

  #aim(id: number, joint: JointData): void {
    const { limits, motor, history } = joint;
    writeRow(this.scene.storage.backend, tables.joints, (this.#placed.get(id) as Placed).row, {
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

  /** Chains each body's joints in a list, and makes each joint as stiff as its assembly needs. */
  #arrange({ members, children, mass, force }: Assembly): void {
    const { storage, timeStep } = this.scene;
    const { backend } = storage;
    const next = new Map([...children.keys()].map((joint) => [joint, [NONE, NONE]]));
    for (const body of members) {
      let end: number = NONE;
      for (const joint of this.#assemblies.couplingsOf(body)) {
        const side = joint.bodies.indexOf(body);
        (next.get(joint) as number[])[side] = end;
        end = 2 * (joint as Placed).row + side;
      }
      fillColumn(backend, tables.firstJoints, body.bodyRows.row, 1, end);
    }
    for (const [placed, child] of children as Map<Placed, DeviceBody | undefined>) {
      const lightest = Math.min(...placed.bodies.map(({ body }) => massOf(body))) / timeStep ** 2;
      const firm = Math.max((FIRMNESS * mass) / timeStep ** 2, Math.min(force / GIVE, MOST_FIRMNESS * lightest));
      writeRow(backend, tables.joints, placed.row, {
        next: next.get(placed),
        child: rowOf(child),
        stiffness: placed.joint.stiffness ?? firm,
      });
    }
  }
}
