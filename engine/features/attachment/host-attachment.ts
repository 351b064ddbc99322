import { vec3d } from 'wgpu-matrix';
import type { Input } from '../../check.ts';
import type { AttachmentResult, Command } from '../../simulation/protocol.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord, Finder, Link } from '../../world/lifecycle/record.ts';
import type { AttachmentReport } from '../../world/states.ts';
import type { Bonds } from './bonds.ts';
import { type AttachmentSettings, otherEndOf, parseAttachmentSettings, parseBonds } from './parse.ts';

/** Changing any other field makes the bonds anew. */
export const ATTACHMENT_SETTINGS = ['stiffness', 'breakForce', 'restLength'];

/** The bonds with the nodes at either end numbered another way. */
export function renumberBonds(bonds: Bonds, own?: Uint32Array, others?: Uint32Array): Bonds {
  const { from, to } = bonds;
  return {
    ...bonds,
    from: own ? { ...from, nodes: from.nodes.map((node) => own[node]) } : from,
    to: others && 'nodes' in to ? { ...to, nodes: to.nodes.map((node) => others[node]) } : to,
  };
}

/** An entity's attachment. */
export class HostAttachment implements Link {
  readonly part = 'attachment';
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  readonly settings: AttachmentSettings;
  readonly bonds: Bonds;
  readonly state: AttachmentReport;
  energy = 0;
  isSimulated = false;
  wasStepped = false;

  /** Finds the bonds, unless they are given. It changes nothing. */
  constructor(
    readonly owner: EntityRecord,
    input: Input,
    find: Finder,
    kept?: { body: EntityRecord; to?: EntityRecord; bonds: Bonds },
  ) {
    this.settings = parseAttachmentSettings(input);
    if (kept) ({ body: this.body, to: this.to, bonds: this.bonds } = kept);
    else {
      const body = find(input.member('body').or(owner.entity));
      if (!body.hostBody.made.soft)
        input.member('body').fail('is a collider; attach a soft body to it, or use a joint');
      const to = otherEndOf(input).optional(find);
      [this.body, this.to] = [body, to];
      this.bonds = parseBonds(input, body.hostBody, to?.hostBody, (other) => find(other).hostBody);
    }
    this.state = { bonds: this.bonds.intact.length, bonded: 1, force: [0, 0, 0] };
    this.#count();
  }

  addCommands(): Command {
    const { restLength, ...settings } = this.settings;
    const lengths = this.bonds.lengths.map((length) => restLength ?? length);
    const bonds = { ...this.bonds, lengths, intact: this.bonds.intact.slice() };
    const attachment = { ...settings, body: this.body.entity.id, to: this.to?.entity.id, bonds };
    return { type: 'attach', id: this.owner.entity.id, attachment };
  }

  removeCommand(): Command {
    return { type: 'detach', id: this.owner.entity.id };
  }

  /** For a body at either end that has been made again. At another scale, its nodes may be in another order. */
  renumber(record: EntityRecord, old: HostBody, next: HostBody): void {
    const indices = old.made.soft?.shape.ordering.order.map((node) => next.nodeIndices[node]);
    const [own, others] = [this.body, this.to].map((end) => (end === record ? indices : undefined));
    // In place, for a tether that has been planned with the same bonds.
    Object.assign(this.bonds, renumberBonds(this.bonds, own, others));
  }

  /** For a body at either end that has been cut. Returns the nodes, in the caller's numbering, whose bonds have gone. */
  replaceBonds(next: Bonds): number[] {
    const { from, intact } = this.bonds;
    const lost = [...intact.keys()].filter((bond) => intact[bond] && !next.intact[bond]);
    const nodes = lost.map(
      (bond) => this.body.hostBody?.made.soft?.shape.ordering.order[from.nodes[4 * bond]] as number,
    );
    Object.assign(this.bonds, next);
    this.#count();
    return nodes;
  }

  /** Lets go of the bonds at these nodes, or of all. */
  release(nodes?: Uint32Array): void {
    const { from, intact } = this.bonds;
    const chosen = nodes && new Set(nodes);
    for (let bond = 0; bond < intact.length; bond++) if (chosen?.has(from.nodes[4 * bond]) ?? true) intact[bond] = 0;
    this.#count();
  }

  /** Returns the nodes, in the caller's numbering, whose bonds have just broken. */
  take(frame: AttachmentResult): number[] | undefined {
    const { from, intact } = this.bonds;
    let broken: number[] | undefined;
    for (let bond = 0; bond < intact.length; bond++) {
      if (!intact[bond] || frame.stiffnesses[bond] > 0) continue;
      intact[bond] = 0;
      broken ??= [];
      broken.push(this.body.hostBody?.made.soft?.shape.ordering.order[from.nodes[4 * bond]] as number);
    }
    if (broken) this.#count();
    vec3d.copy(frame.force, this.state.force);
    this.energy = frame.energy;
    return broken;
  }

  clearLoad(): void {
    this.state.force.fill(0);
  }

  #count(): void {
    this.state.bonded = this.bonds.intact.reduce((sum, intact) => sum + intact, 0) / this.state.bonds;
  }
}
