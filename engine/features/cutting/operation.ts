// One change to a body's material, which is made whole or not at all. No step may be running.

import type { TopologyPatch } from '../../bodies/topology-patch.ts';
import { BackendError, InputError } from '../../errors.ts';
import { MOST_CELLS } from '../../limits.ts';
import { ancestorAmong, type CutMesh, hasFacet } from '../../mesh/cutting/cut-mesh.ts';
import type { CutResult, Events, TopologyChange } from '../../world/events.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { BodyRecord, EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { HostAttachment } from '../attachment/host-attachment.ts';
import { membraneOf } from '../membrane/membrane.ts';
import { solidOf } from '../solid/solid.ts';
import { cutsOf, softOf } from './cuts.ts';
import { findDefect, hasInvertedElement } from './inspection.ts';
import { openMesh, putBack } from './opening.ts';
import { piecesOf } from './pieces.ts';
import { CutSuccessor, positionsIn } from './successor.ts';

/** Attempts at one operation. If all leave facets too close, they are repeated less strictly. */
const VARIANTS = 8;

const warned = new WeakSet<object>();

/**
 * Changes a mesh whose nodes are at `positions`, and returns whether anything came apart. If the result has a defect
 * it is rolled back, and the next attempt, from 0 to 7, is perturbed.
 */
export type Operation = (mesh: CutMesh, positions: Float64Array, attempt: number) => boolean;

export function isCuttable(record: EntityRecord): record is BodyRecord {
  const body = record.hostBody?.body;
  return Boolean(body && (solidOf(body) ?? membraneOf(body)));
}

type Origin = Pick<TopologyChange, 'cause' | 'tool'>;

/** Returns nothing if the body stays as it is. One that has no material left is removed. */
export function operate(
  store: EntityStore,
  record: BodyRecord,
  operation: Operation,
  events: Events,
  origin: Origin,
): CutResult | undefined {
  const { entity, hostBody: old } = record;
  const soft = softOf(old);
  const mesh = cutsOf(old)?.mesh ?? openMesh(soft);
  let result: CutResult = { changed: true, nodeParents: new Uint32Array(), pieceCount: 0 };
  try {
    const draft = draftOf(record, mesh, operation, origin);
    if (!draft) {
      if (!cutsOf(old)) putBack(soft, mesh);
      mesh.journal.commit();
      return undefined;
    }
    const { successor, hasParted } = draft;
    if (successor) {
      for (const [attachment, nodes] of replaceBody(store, record, new Map([[record, successor]])))
        attachment.tellOfBreak(nodes, events);
      const count = old.nodeIndices.length;
      const nodeParents = new Uint32Array(mesh.nodes.length - count).map((_, index) =>
        ancestorAmong(mesh.nodes, count + index, count),
      );
      result = { changed: hasParted, nodeParents, pieceCount: successor.cuts.shape.pieceCount };
    } else entity.remove();
    mesh.journal.commit();
  } catch (error) {
    mesh.journal.rollBack();
    throw error;
  }
  const { nodeParents, pieceCount } = result;
  events.add('topologyChange', { entity, ...origin, nodeParents: nodeParents.slice(), pieceCount });
  return result;
}

/** Changes the mesh, and builds the new body if any material is left. Undefined if the old body is still valid. */
function draftOf(
  record: BodyRecord,
  mesh: CutMesh,
  operation: Operation,
  { cause }: Origin,
): { successor?: CutSuccessor; hasParted: boolean } | undefined {
  const old = record.hostBody;
  const firstNew = mesh.vertices.length;
  const positions = positionsIn(old, mesh);
  for (let attempt = 0; ; attempt++) {
    const hasParted = operation(mesh, positions, attempt % VARIANTS);
    if (mesh.cells.length > MOST_CELLS) throw tooFine(record);
    if (mesh.journal.isEmpty) return undefined;
    if (mesh.elements.every(({ cells }) => cells.length === 0)) return { hasParted };
    // Scored vertices inside a solid do not affect the simulation.
    const isSeen =
      hasParted || mesh.size === 3 || mesh.vertices.slice(firstNew).some((vertex) => hasFacet(vertex, 'open'));
    if (cutsOf(old) && !isSeen) return undefined;
    const successor = new CutSuccessor(old, mesh);
    const place = findDefect(successor, firstNew, attempt < VARIANTS);
    if (!place) return { successor, hasParted };
    mesh.journal.rollBack();
    if (attempt + 1 === 2 * VARIANTS) {
      const where = place.map((value) => Number(value.toPrecision(4))).join(', ');
      throw new InputError(
        record.label,
        cause,
        `would cross the body near (${where}), or all but; if it is crushed there let it recover, or else move the cut`,
      );
    }
  }
}

/** For blades and tears, which must not fail a step. Returns false if it was refused. */
export function operateOrWarn(...given: Parameters<typeof operate>): boolean {
  const [, { entity, label, hostBody }, , events] = given;
  try {
    operate(...given);
    return true;
  } catch (error) {
    // Where the body is crushed, the next step will try again.
    if (error instanceof InputError) return false;
    if (!(error instanceof BackendError)) throw error;
    const message = `${label} is cut no further: ${error.message}`;
    if (!warned.has(entity)) events.add('warning', { entity, point: [...hostBody.state.centerOfMass], message });
    warned.add(entity);
    return false;
  }
}

export function unchanged({ hostBody }: BodyRecord): CutResult {
  const pieceCount = cutsOf(hostBody)?.shape.pieceCount ?? piecesOf(hostBody).length;
  return { changed: false, nodeParents: new Uint32Array(), pieceCount };
}

function tooFine({ label }: EntityRecord): BackendError {
  return new BackendError(
    `${label} would be cut into more than ${MOST_CELLS} cells; use a coarser mesh, or fewer cuts`,
  );
}

/**
 * Gives a record, and any pieces split from it, their successors' bodies. Returns the nodes of the bonds that have
 * lost their material. If the back end has no room, nothing changes.
 */
export function replaceBody(
  store: EntityStore,
  record: EntityRecord,
  successors: ReadonlyMap<EntityRecord, CutSuccessor>,
): Map<HostAttachment, number[]> {
  const successor = successors.get(record) as CutSuccessor;
  const { old } = successor;
  const { isSimulated } = old;
  const attachments = [...record.links].filter((link) => link instanceof HostAttachment);
  const before = attachments.map(({ bonds }) => ({ ...bonds }));
  const patch = isSimulated ? successor.patch : undefined;
  const give = (owner: EntityRecord, hostBody: HostBody, change?: TopologyPatch): void => {
    owner.hostBody = hostBody;
    if (isSimulated) store.admit(owner, change);
  };
  store.evict(record, patch !== undefined);
  const broken = new Map<HostAttachment, number[]>();
  for (const attachment of attachments) {
    const nodes = attachment.replaceBonds(
      successor.carry(attachment.bonds, { from: attachment.body === record, to: attachment.to === record }),
    );
    if (nodes.length > 0) broken.set(attachment, nodes);
  }
  try {
    for (const [owner, { hostBody }] of successors) give(owner, hostBody, patch);
  } catch (error) {
    for (const owner of successors.keys()) store.evict(owner);
    for (const [index, attachment] of attachments.entries()) attachment.replaceBonds(before[index]);
    give(record, old);
    throw error;
  }
  const isCrushed = hasInvertedElement(old);
  // The record's own comes last, since it overwrites the material history that all of them copy.
  for (const [owner, next] of [...successors].reverse()) {
    if (!patch) store.channel.send(...next.memoryTransfer());
    store.show(owner);
    // The new surface may stand out further than the old.
    if (next.isResurfaced || isCrushed) store.overlaps.recheck(owner);
  }
  for (const { owner } of attachments) store.show(owner);
  return broken;
}
