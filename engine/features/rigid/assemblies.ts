import { massOf } from '../../bodies/body.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { fillColumn, writeRow } from '../../compute/rows.ts';
import type { DeviceBody } from '../../terms/device-body.ts';
import type { BodyResult, Readout } from '../../terms/readout.ts';
import type { TermScene, TermState } from '../../terms/term.ts';
import { rigidOf } from './rigid.ts';

/** Of m + h^2 k, for kappa. With less, a heap sinks far into its gaps, and its sweeps are blocked more often. */
const RIGID_SHARE = 2;

const { freeMotions, rigids } = tables;

/** Of a drive or a motor: its full force in newtons, and its stiffness in N/m. */
export interface Actuation {
  force: number;
  stiffness: number;
}

/** What holds one rigid body to the world, or two to each other. */
export interface Coupling {
  readonly bodies: readonly DeviceBody[];
  readonly actuation: Actuation;
}

/** Bodies that are coupled, directly or through others. Its force and stiffness are those of all that actuates it. */
export interface Assembly extends Actuation {
  mass: number;
  /** Parents come before their children. */
  members: DeviceBody[];
  /** Each coupling, with the child body that it holds. One that closes a loop has none. */
  children: Map<Coupling, DeviceBody | undefined>;
}

/** Arranges a scene's rigid bodies as the trees of `kernels/features/rigid/assemblies.wgsl`, and reads their poses. */
export class Assemblies implements TermState {
  /** They are called for each assembly that has been rearranged. */
  readonly listeners: ((assembly: Assembly) => void)[] = [];
  readonly #couplings = new WeakMap<DeviceBody, Set<Coupling>>();
  readonly #drives = new WeakMap<DeviceBody, Actuation>();
  readonly #stale = new Set<DeviceBody>();

  constructor(readonly scene: TermScene) {}

  bodyAdded(deviceBody: DeviceBody): void {
    if (rigidOf(deviceBody.body)) this.#stale.add(deviceBody);
  }

  bodyRemoved(deviceBody: DeviceBody): void {
    this.#stale.delete(deviceBody);
  }

  setDrive(deviceBody: DeviceBody, drive: Actuation): void {
    const old = this.#drives.get(deviceBody);
    if (old?.force === drive.force && old.stiffness === drive.stiffness) return;
    this.#drives.set(deviceBody, drive);
    this.#stale.add(deviceBody);
  }

  couple(coupling: Coupling): void {
    for (const body of coupling.bodies) {
      this.#couplings.set(body, (this.#couplings.get(body) ?? new Set()).add(coupling));
      this.#stale.add(body);
    }
  }

  uncouple(coupling: Coupling): void {
    for (const body of coupling.bodies) {
      this.#couplings.get(body)?.delete(coupling);
      this.#stale.add(body);
    }
  }

  couplingsOf(deviceBody: DeviceBody): Iterable<Coupling> {
    return this.#couplings.get(deviceBody) ?? [];
  }

  update(): void {
    for (const root of this.#stale) this.#arrange(root);
  }

  planReads(readout: Readout): undefined {
    const { storage, deviceBodies } = this.scene;
    const isAny = [...deviceBodies.values()].some(({ body }) => rigidOf(body));
    const rows = isAny ? storage.allocator('bodies').end : 0;
    readout.plan(rows, rigids.rotation, freeMotions.spin, ...Object.values(freeMotions.bounds));
  }

  unpackBody(readout: Readout, { body, bodyRows: { row } }: DeviceBody, result: BodyResult): void {
    if (!rigidOf(body)) return;
    readout.copyRow(freeMotions.bounds.low, row, result.low);
    readout.copyRow(freeMotions.bounds.high, row, result.high);
    readout.copyRow(rigids.rotation, row, result.rotation);
    readout.copyRow(freeMotions.spin, row, result.angularVelocity);
  }

  #arrange(root: DeviceBody): void {
    const { storage, timeStep } = this.scene;
    const { backend } = storage;
    const parents = new Map<DeviceBody, DeviceBody | undefined>([[root, undefined]]);
    const children: Assembly['children'] = new Map();
    // A map's iterator also visits what is added meanwhile, so this searches breadth first.
    for (const body of parents.keys())
      for (const coupling of this.couplingsOf(body)) {
        if (children.has(coupling)) continue;
        const child = coupling.bodies.find((other) => !parents.has(other));
        children.set(coupling, child);
        if (child) parents.set(child, body);
      }

    const members = [...parents.keys()];
    const actuations = [
      ...members.flatMap((body) => this.#drives.get(body) ?? []),
      ...[...children.keys()].map(({ actuation }) => actuation),
    ];
    const total = (field: keyof Actuation): number => actuations.reduce((sum, own) => sum + own[field], 0);
    const mass = members.reduce((sum, { body }) => sum + massOf(body), 0);
    const assembly = { members, children, mass, force: total('force'), stiffness: total('stiffness') };
    for (const [index, body] of members.entries()) {
      this.#stale.delete(body);
      const [parent, next, previous] = [parents.get(body), members[index + 1], members[index - 1]].map(rowOf);
      writeRow(backend, tables.members, body.bodyRows.row, { parent, next, previous });
      // A contact on one body has the whole assembly behind it.
      const { start, count } = body.bodyRows.range('vertices');
      const kappa = RIGID_SHARE * (mass + timeStep ** 2 * assembly.stiffness);
      fillColumn(backend, tables.vertices.barrierStiffness, start, count, kappa);
    }
    for (const listener of this.listeners) listener(assembly);
  }
}

export function rowOf(deviceBody?: DeviceBody): number {
  return deviceBody?.bodyRows.row ?? constants.NONE;
}
