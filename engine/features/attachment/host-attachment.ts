import { vec3d } from 'wgpu-matrix';
import type { Blends } from '../../mesh/embedding.ts';
import type { LinkCommand } from '../../terms/commands.ts';
import type { Events } from '../../world/events.ts';
import { type FieldValues, readFields } from '../../world/fields.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord, Link } from '../../world/lifecycle/record.ts';
import type { Description } from '../../world/parts.ts';
import { type AttachmentData, type AttachmentResult, type Bonds, renumberBonds } from './bonds.ts';
import { ATTACHMENT_SETTINGS, type AttachmentReport, AttachmentState } from './description.ts';
import type { BondedEnds } from './parse.ts';
import { ties } from './terms.ts';

export class HostAttachment implements Link {
  readonly part = 'attachment';
  readonly term = ties.name;
  readonly output = AttachmentState;
  readonly body: EntityRecord;
  readonly to?: EntityRecord;
  readonly settings: FieldValues<typeof ATTACHMENT_SETTINGS>;
  readonly bonds: Bonds;
  readonly state: AttachmentReport;
  energy = 0;
  isSimulated = false;
  wasStepped = false;

  constructor(
    readonly owner: EntityRecord,
    description: Description,
    ends: BondedEnds,
  ) {
    this.settings = readFields(owner.input(description).member('attachment'), ATTACHMENT_SETTINGS);
    ({ body: this.body, to: this.to, bonds: this.bonds } = ends);
    this.state = { bonds: this.bonds.intact.length, bonded: 1, force: [0, 0, 0] };
    this.#count();
  }

  addCommand(): LinkCommand<AttachmentData> {
    const { restLength, ...settings } = this.settings;
    const lengths = this.bonds.lengths.map((length) => restLength ?? length);
    const bonds = { ...this.bonds, lengths, intact: this.bonds.intact.slice() };
    const { term, owner, body, to } = this;
    const data = { ...settings, bonds };
    return { type: 'link', term, id: owner.entity.id, body: body.entity.id, to: to?.entity.id, data };
  }

  heldNodes(end: EntityRecord): number[] {
    const { from, to, intact } = this.bonds;
    const sides = [this.body === end ? from : [], this.to === end ? (to as Blends) : []].flat();
    return sides.flatMap(({ nodes, weights }) => [...nodes.filter((_, at) => intact[at >> 2] && weights[at] !== 0)]);
  }

  /** At another scale, its nodes may be in another order. */
  bodyRemade(record: EntityRecord, old: HostBody, next: HostBody): void {
    const indices = old.made.soft?.shape.ordering.order.map((node) => next.nodeIndices[node]);
    const [own, others] = [this.body, this.to].map((end) => (end === record ? indices : undefined));
    // In place, for an attachment that has been planned with the same bonds.
    Object.assign(this.bonds, renumberBonds(this.bonds, own, others));
  }

  /** For a body at either end that has been cut. Returns the nodes, in the caller's numbering, whose bonds have gone. */
  replaceBonds(next: Bonds): number[] {
    const { intact } = this.bonds;
    const nodes = [...intact.keys()].flatMap((bond) => (intact[bond] && !next.intact[bond] ? this.#nodeOf(bond) : []));
    Object.assign(this.bonds, next);
    this.#count();
    return nodes;
  }

  release(nodes?: Uint32Array): void {
    const { from, intact } = this.bonds;
    const chosen = nodes && new Set(nodes);
    for (let bond = 0; bond < intact.length; bond++) if (chosen?.has(from.nodes[4 * bond]) ?? true) intact[bond] = 0;
    this.#count();
  }

  take(result: AttachmentResult, events: Events): void {
    const { intact } = this.bonds;
    let broken: number[] | undefined;
    for (let bond = 0; bond < intact.length; bond++) {
      if (!intact[bond] || result.stiffnesses[bond] > 0) continue;
      intact[bond] = 0;
      broken ??= [];
      broken.push(this.#nodeOf(bond));
    }
    vec3d.copy(result.force, this.state.force);
    this.energy = result.energy;
    if (!broken) return;
    this.#count();
    this.tellOfBreak(broken, events);
  }

  /** The nodes are in the caller's numbering. */
  tellOfBreak(nodes: number[], events: Events): void {
    const { owner, body, state } = this;
    events.add('bondBreak', { attachment: owner.entity, body: body.entity, nodes, bonded: state.bonded });
  }

  clearLoad(): void {
    this.state.force.fill(0);
  }

  /** In the caller's numbering. */
  #nodeOf(bond: number): number {
    return this.body.hostBody?.made.soft?.shape.ordering.order[this.bonds.from.nodes[4 * bond]] as number;
  }

  #count(): void {
    this.state.bonded = this.bonds.intact.reduce((sum, intact) => sum + intact, 0) / this.state.bonds;
  }
}

export function attachmentOf(record: EntityRecord): HostAttachment | undefined {
  return record.ownLinks.get('attachment') as HostAttachment | undefined;
}
