import { vec3d } from 'wgpu-matrix';
import type { Body } from '../bodies/body.ts';
import type { Joint } from '../features/attachment/bonds.ts';
import { boundsOf } from '../mesh/topology.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Command } from './protocol.ts';
import type { Sleep } from './sleep.ts';

type Ends = Pick<Joint, 'body' | 'to'>;

/** Wakes whatever a command may set in motion. */
export class Disturbances {
  readonly #attachments = new Map<number, Ends>();
  readonly #joints = new Map<number, Joint>();

  constructor(
    readonly sleep: Sleep,
    readonly deviceBodies: ReadonlyMap<number, DeviceBody>,
  ) {}

  /** Before the command is carried out. */
  note(command: Exclude<Command, { type: 'reset' }>): void {
    switch (command.type) {
      case 'attach':
        this.#attachments.set(command.id, command.attachment);
        this.#wakeEnds(command.attachment);
        break;
      case 'slide':
        // They come before every step, and change only as their bodies move.
        if (!this.#attachments.has(command.id)) this.#wakeEnds(command);
        this.#attachments.set(command.id, command);
        break;
      case 'join':
      case 'steer':
        this.#joints.set(command.id, command.joint);
        this.#wakeEnds(command.joint);
        break;
      case 'detach':
      case 'unjoin': {
        const links = command.type === 'detach' ? this.#attachments : this.#joints;
        this.#wakeEnds(links.get(command.id));
        links.delete(command.id);
        break;
      }
      case 'air':
        this.sleep.disturbAll();
        break;
      case 'add':
        if (command.patch) this.sleep.disturb(command.id);
        this.wakeAround(command.body);
        break;
      case 'exempt':
      case 'cap':
        break;
      default:
        this.sleep.disturb(command.id);
    }
  }

  /** A moving body raises the alarm on the device, but no sleeper looks out for a static one. */
  wakeAround({ nodes, surface }: Body): void {
    if (nodes || this.sleep.sleepers.size === 0) return;
    const own = boundsOf(surface.positions);
    this.sleep.disturbAll((low, high) => {
      // A sleeper's gap, and any surface that rides outside its nodes, are within its own size.
      const margin = surface.fill === 'behind' ? Infinity : surface.thickness + vec3d.distance(low, high);
      return low.every((least, axis) => least - margin <= own.high[axis] && high[axis] + margin >= own.low[axis]);
    });
  }

  /** The bodies that have a link, and those of them that a motor keeps turning. */
  linkedBodies(): Record<'linked' | 'motorised', Set<number | undefined>> {
    const joints = [...this.#joints.values()];
    const endsOf = (links: Ends[]): Set<number | undefined> => new Set(links.flatMap(({ body, to }) => [body, to]));
    return {
      linked: endsOf([...this.#attachments.values(), ...joints]),
      motorised: endsOf(joints.filter(({ motor }) => motor?.speed)),
    };
  }

  #wakeEnds(link?: Ends): void {
    for (const end of [link?.body, link?.to])
      if (end !== undefined && this.deviceBodies.get(end)?.body.nodes) this.sleep.disturb(end);
  }
}
