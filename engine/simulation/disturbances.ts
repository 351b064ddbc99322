import { vec3d } from 'wgpu-matrix';
import type { Body } from '../bodies/body.ts';
import { boundsOf } from '../mesh/topology.ts';
import type { LinkCommand } from '../terms/commands.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Command } from './protocol.ts';
import type { Sleep } from './sleep.ts';

/** Wakes whatever a command may set in motion. */
export class Disturbances {
  /** By term and id. */
  readonly #links = new Map<string, LinkCommand>();

  constructor(
    readonly sleep: Sleep,
    readonly deviceBodies: ReadonlyMap<number, DeviceBody>,
  ) {}

  /** Before the command is carried out. */
  note(command: Exclude<Command, { type: 'reset' }>): void {
    switch (command.type) {
      case 'link': {
        const key = `${command.term} ${command.id}`;
        if (command.change !== 'follow' || !this.#links.has(key)) this.#wakeEnds(command);
        this.#links.set(key, command);
        break;
      }
      case 'unlink': {
        const key = `${command.term} ${command.id}`;
        this.#wakeEnds(this.#links.get(key));
        this.#links.delete(key);
        break;
      }
      case 'add':
        if (command.patch) this.sleep.disturb(command.id);
        this.wakeAround(command.body);
        break;
      case 'exempt':
      case 'cap':
        break;
      default:
        if (command.id === undefined) this.sleep.disturbAll();
        else this.sleep.disturb(command.id);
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
    const all = [...this.#links.values()];
    const endsOf = (links: LinkCommand[]): Set<number | undefined> =>
      new Set(links.flatMap(({ body, to }) => [body, to]));
    return { linked: endsOf(all), motorised: endsOf(all.filter(({ isMotorised }) => isMotorised)) };
  }

  #wakeEnds(link?: LinkCommand): void {
    for (const end of [link?.body, link?.to])
      if (end !== undefined && this.deviceBodies.get(end)?.body.nodes) this.sleep.disturb(end);
  }
}
