import type { Nodes } from '../../bodies/body.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { plusScaled, scaled } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import { softOf } from './cuts.ts';
import type { Piece } from './description.ts';
import { joinNodes } from './numbering.ts';
import { cornersOf } from './overloads.ts';

export function piecesOf(hostBody: HostBody): Piece[] {
  const { body, positions } = hostBody;
  const { masses, mobilities } = body.nodes as Nodes;
  const { order } = softOf(hostBody).shape.ordering;
  const { corners, size } = cornersOf(hostBody);
  const sets = joinNodes(corners, size, masses.length);
  const pieces = new Map<number, { nodes: number[]; mass: number; moment: Vector3; pinned: boolean }>();
  for (const [node, mass] of masses.entries()) {
    const piece = pieces.get(sets.rootOf(node)) ?? { nodes: [], mass: 0, moment: [0, 0, 0], pinned: false };
    pieces.set(sets.rootOf(node), piece);
    piece.nodes.push(order[node]);
    piece.mass += mass;
    piece.pinned ||= mobilities[node] === 0;
    plusScaled(piece.moment, pointAt(positions, node), mass, piece.moment);
  }
  return [...pieces.values()]
    .map(({ nodes, mass, moment, pinned }) => ({
      nodes: Uint32Array.from(nodes).sort(),
      mass,
      centerOfMass: scaled(moment, 1 / mass),
      pinned,
    }))
    .sort((a, b) => Number(b.pinned) - Number(a.pinned) || b.mass - a.mass);
}
