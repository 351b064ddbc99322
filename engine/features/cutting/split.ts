// Makes each of a body's pieces an entity. All keep the body's description and its numbering of nodes.

import { knotsOf } from '../../bodies/knots.ts';
import { Input } from '../../check.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import { storeCuts } from '../../mesh/cutting/storage.ts';
import type { Blends } from '../../mesh/embedding.ts';
import { pickRows } from '../../mesh/ordering.ts';
import type { Reconciler } from '../../world/lifecycle/reconciler.ts';
import type { BodyRecord, EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import type { Bonds } from '../attachment/bonds.ts';
import { HostAttachment } from '../attachment/host-attachment.ts';
import { cutsOf, softOf } from './cuts.ts';
import { openMesh, restoreMesh } from './opening.ts';
import { replaceBody } from './operation.ts';
import { piecesOf } from './pieces.ts';
import { CutSuccessor, wholeOf } from './successor.ts';

type Create = (name: string) => Entity;

/** The first piece stays. Returns the entities of the others. */
export function splitBody(reconciler: Reconciler, record: BodyRecord, create: Create): Entity[] {
  const { store } = reconciler;
  const old = record.hostBody;
  const pieces = piecesOf(old);
  if (pieces.length < 2) return [];
  const mesh = cutsOf(old)?.mesh ?? openMesh(softOf(old));
  const pieceOf = new Int32Array(mesh.nodes.length);
  for (const [index, { nodes }] of pieces.entries()) for (const node of nodes) pieceOf[node] = index;
  for (const { id, parent } of mesh.nodes.slice(old.nodeIndices.length)) pieceOf[id] = pieceOf[parent];
  const meshes = pieces
    .map((_, index) => storeCuts(mesh, ({ corners }) => pieceOf[corners[0].id] === index))
    .filter(({ owners }) => owners.length > 0)
    .map((stored) => restoreMesh(wholeOf(old).soft, new Input(stored, record.label, 'cuts')));

  const { name } = record.entity;
  const description = { ...record.description, attachment: undefined };
  const parts = meshes
    .slice(1)
    .map((_, index) => reconciler.describe(create(name && `${name}.${index + 1}`), description));
  const attachments = [...record.links].filter((link) => link instanceof HostAttachment);
  const successors = new Map<EntityRecord, CutSuccessor>();
  try {
    for (const [index, owner] of [record, ...parts].entries())
      successors.set(owner, new CutSuccessor(old, meshes[index], owner.entity));
    relate(store, record, parts);
    for (const { owner } of attachments) store.setLink(owner, 'attachment', undefined);
    replaceBody(store, record, successors);
  } catch (error) {
    for (const { entity } of parts) entity.remove();
    for (const attachment of attachments) store.setLink(attachment.owner, 'attachment', attachment);
    throw error;
  }
  for (const attachment of attachments) divideAttachment(reconciler, attachment, record, successors, create);
  return parts.map(({ entity }) => entity);
}

/** Gives the new pieces the contact that they had as parts of the body, with each other and with the rest. */
function relate(store: EntityStore, record: BodyRecord, parts: EntityRecord[]): void {
  const { exemptions } = store;
  const { surface } = record.hostBody.body;
  const [tangled, sunk] = [exemptions.tangled.partnersOf(record), exemptions.sunk.partnersOf(record)];
  const mayCrossItself = !surface.touchesItself || knotsOf(surface);
  record.family ??= store.unusedFamily();
  for (const [index, part] of parts.entries()) {
    part.family = record.family;
    const kin = mayCrossItself ? [record, ...parts.slice(0, index)] : [];
    for (const other of [...tangled, ...kin]) exemptions.tangle(part, other);
    for (const other of sunk) exemptions.sink(part, other);
  }
}

/** The attachment stays with the piece that has most of its bonds. Each other piece that has any gets one like it. */
function divideAttachment(
  reconciler: Reconciler,
  attachment: HostAttachment,
  record: EntityRecord,
  successors: Map<EntityRecord, CutSuccessor>,
  create: Create,
): void {
  const optionsAt = (end: 'from' | 'to', holder?: EntityRecord): { holder?: EntityRecord; bonds: Bonds }[] =>
    holder === record
      ? [...successors].map(([piece, successor]) => ({
          holder: piece,
          bonds: successor.carry(attachment.bonds, { from: end === 'from', to: end === 'to' }),
        }))
      : [{ holder, bonds: attachment.bonds }];
  const fars = optionsAt('to', attachment.to);
  const taken = new Set<number>();
  const shares = optionsAt('from', attachment.body).flatMap((near) =>
    fars.map((far) => {
      const rows = [...attachment.bonds.intact.keys()].filter(
        (bond) => near.bonds.intact[bond] && far.bonds.intact[bond] && !taken.has(bond),
      );
      for (const bond of rows) taken.add(bond);
      return { body: near.holder as EntityRecord, to: far.holder, bonds: { ...near.bonds, to: far.bonds.to }, rows };
    }),
  );
  shares.sort((a, b) => b.rows.length - a.rows.length);
  const given = attachment.owner.description.attachment;
  for (const [index, { body, to, bonds, rows }] of shares.entries()) {
    if (index > 0 && rows.length === 0) break;
    const isDivided = shares[1].rows.length > 0;
    const fields = { ...given, body: body.entity, to: to?.entity };
    const owner =
      index === 0
        ? reconciler.describe(attachment.owner.entity, { ...attachment.owner.description, attachment: fields })
        : reconciler.describe(create(''), { attachment: fields, disabled: attachment.owner.description.disabled });
    const kept = { body, to, bonds: isDivided ? pickBonds(bonds, rows) : bonds };
    reconciler.store.setLink(owner, 'attachment', new HostAttachment(owner, owner.description, kept));
    reconciler.store.show(owner);
  }
}

function pickBonds({ from, to, lengths }: Bonds, rows: number[]): Bonds {
  const pick = (values: Float64Array, width: number): Float64Array =>
    pickRows(values, rows, width, new Float64Array(width * rows.length));
  const pickBlends = ({ nodes, weights }: Blends): Blends => ({
    nodes: pickRows(nodes, rows, 4, new Uint32Array(4 * rows.length)),
    weights: pick(weights, 4),
  });
  return {
    from: pickBlends(from),
    to: 'nodes' in to ? pickBlends(to) : pick(to, 3),
    lengths: pick(lengths, 1),
    intact: new Uint8Array(rows.length).fill(1),
  };
}
