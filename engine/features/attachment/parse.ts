import { vec3d } from 'wgpu-matrix';
import { isChainSurface } from '../../bodies/body.ts';
import { gapBetween } from '../../bodies/gap.ts';
import { invertFrame, placePoints, WORLD_FRAME } from '../../bodies/pose.ts';
import { type Input, isList } from '../../check.ts';
import { type Blends, blendPoints, blendsOfHits, renumberBlends, singleNodes } from '../../mesh/embedding.ts';
import type { SurfaceHit } from '../../mesh/queries.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { blend, plusScaled } from '../../mesh/vectors.ts';
import { readFields } from '../../world/fields.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord, Finder } from '../../world/lifecycle/record.ts';
import { mayCollide } from '../../world/overlap/bounds.ts';
import type { ParsedSoftBody } from '../../world/parse/body.ts';
import { PLACES } from '../../world/parse/controls.ts';
import { parseIndices } from '../../world/parse/mesh.ts';
import { nodesWhere, parseNodeSelection } from '../../world/parse/region.ts';
import type { Bonds } from './bonds.ts';
import { ATTACHMENT_ENDS } from './description.ts';

type Resolver = (input: Input) => HostBody;

export type BondedEnds = { body: EntityRecord; to?: EntityRecord; bonds: Bonds };

export function findBonds(owner: EntityRecord, input: Input, find: Finder): BondedEnds {
  const body = find(input.member('body').or(owner.entity));
  if (!body.hostBody.made.soft) input.member('body').fail('is a collider; attach a soft body to it, or use a joint');
  const [given, nodes] = [input.member('to'), input.member('nodes')];
  const to = (given.given || !isNearness(nodes) ? given : nodes.member('near')).optional(find);
  return { body, to, bonds: parseBonds(input, body.hostBody, to?.hostBody, (other) => find(other).hostBody) };
}

/** Finds the bonds' ends where the bodies are now. Their lengths are the present ones. */
function parseBonds(input: Input, body: HostBody, to: HostBody | undefined, resolve: Resolver): Bonds {
  const { nodes, point, toNodes, toPoint } = readFields(input, ATTACHMENT_ENDS);
  if (nodes.given === point.given) input.fail('must have either nodes or a point');
  const from = point.given ? surfacePoints(body, point.vector(PLACES)) : singleNodes(parseNodes(nodes, body, resolve));
  const count = from.nodes.length / 4;
  const starts = blendPoints(from, body.positions, new Float64Array(3 * count));

  if (toNodes.given && toPoint.given) toPoint.fail('cannot be given with toNodes; leave out one of the two');
  if (toNodes.given && !to?.made.soft) toNodes.fail('needs a soft body as `to`');
  if (to === body && !toNodes.given && !toPoint.given)
    input.member('to').fail('is the body itself, so give the other ends as toNodes or toPoint');
  const wanted = toPoint.optional((given) => given.vector(PLACES));
  if (to && !wanted && !toNodes.given) makeRoom(starts, body, to);
  const aims = wanted ? starts.map((_, index) => wanted[index % 3]) : starts;

  let ends = aims;
  let far: Bonds['to'];
  if (to?.made.soft) {
    far = toNodes.given ? parsePartners(toNodes, to, count) : surfacePoints(to, aims);
    ends = blendPoints(far, to.positions, new Float64Array(3 * count));
  } else far = placePoints(aims, invertFrame(to?.frame ?? WORLD_FRAME));
  const lengths = Float64Array.from({ length: count }, (_, bond) =>
    vec3d.distance(pointAt(starts, bond), pointAt(ends, bond)),
  );
  return { from, to: far, lengths, intact: new Uint8Array(count).fill(1) };
}

/** Contact will push points that start within the gap out of it. Bonds that held them there would bear that load. */
function makeRoom(points: Float64Array, body: HostBody, to: HostBody): void {
  if (!mayCollide(body.controls.parameters, to.controls.parameters)) return;
  const [own, far] = [body.body.surface, to.body.surface];
  // A hit on a round collider or a strand is on its skin already.
  const farThickness = far.parts || isChainSurface(far) ? 0 : far.thickness;
  const room = gapBetween(own, far) + own.thickness + farThickness;
  for (let index = 0; index < points.length / 3; index++) {
    const hit = to.probe.closestPoint(pointAt(points, index), room);
    if (hit) points.set(plusScaled(hit.point, hit.normal, room), 3 * index);
  }
}

/** In the engine's numbering, and never none. A world region is taken where the nodes are now. */
export function parseNodes(input: Input, body: HostBody, resolve: Resolver): Uint32Array {
  if (isNearness(input)) {
    const { near, distance } = input.members('near', 'distance');
    const [other, within] = [resolve(near), distance.number({ above: 0 })];
    const isNear = (point: Vector3): boolean => other.probe.closestPoint(point, within) !== undefined;
    const nodes = nodesWhere(isNear, body.positions, body.body.surface.blends);
    return nodes.length > 0 ? nodes : input.fail(`holds no node; none is within ${within} m of ${other.label}`);
  }
  const { spaces } = body.made.soft as ParsedSoftBody;
  const chosen = parseNodeSelection(input, { ...spaces, world: body.inCallersOrder(body.positions) });
  if (chosen.length === 0) input.fail('is empty; choose at least one node');
  const nodes = chosen.map((node) => body.nodeIndices[node]);
  // Nodes that a mesh repeats or does not use stand for one in the body.
  return isList(input.value) ? nodes : Uint32Array.from(new Set(nodes));
}

function isNearness(input: Input): boolean {
  return input.given && !isList(input.value) && input.member('near').given;
}

function parsePartners(input: Input, to: HostBody, count: number): Blends {
  const nodes = parseIndices(input, to.nodeIndices.length);
  if (nodes.length !== count) input.expected(`${count} node indices, one for each bond`);
  return singleNodes(nodes.map((node) => to.nodeIndices[node]));
}

/** The points of a soft body's surface that are nearest to these. */
function surfacePoints({ probe, body, made }: HostBody, points: ArrayLike<number>): Blends {
  const surface = body.surface.blends as Blends;
  const hits = Array.from(
    { length: points.length / 3 },
    (_, index) => probe.closestPoint(pointAt(points, index), Infinity) as SurfaceHit,
  );
  const { spaces, mesh, shape, blendsAt } = made.soft as ParsedSoftBody;
  if (blendsAt) return blendsAt(hits);
  if (!spaces.surface || !mesh.embedder) {
    const { nodes, weights } = blendsOfHits(hits);
    return { nodes: nodes.map((vertex) => surface.nodes[4 * vertex]), weights };
  }
  // The corners of an embedded triangle may lie in three tetrahedra.
  const rest = blendPoints(spaces.surface, spaces.mesh, new Float64Array(body.surface.rest.length));
  const restAt = (vertex: number): Vector3 => pointAt(rest, vertex);
  const places = hits.flatMap(({ vertices, weights }) => blend(vertices.map(restAt), weights));
  return renumberBlends(mesh.embedder().embed(places), shape.ordering.indices);
}
