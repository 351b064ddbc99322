// Packs what is drawn of a cut body: its display mesh, or else its own skin, and then the faces that cuts have made.

import { completeBinding } from '../display-binding.ts';
import { blendPoints } from '../embedding.ts';
import { vertexNormals, withCreases } from '../normals.ts';
import { compact, pickIndices, putIndices } from '../ordering.ts';
import type { DisplayBinding, DisplayCut } from '../skin.ts';
import { pointAt, selectCells } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { unit } from '../vectors.ts';
import type { CutMesh } from './cut-mesh.ts';
import type { CutDisplay, Spot } from './display.ts';
import { hostingIn } from './locating.ts';
import { blendsAt, blendsOf, type Outside } from './outside.ts';

/** Vertices, with triangles that count from the first. */
type Patch = Record<'positions' | 'normals' | 'nodes' | 'weights' | 'triangles', ArrayLike<number>> & {
  uvs?: ArrayLike<number>;
};

type Corners = CutDisplay['corners'];
type RestBody = DisplayBinding['body'];
type CutVertices = Pick<DisplayBinding, 'positions' | 'nodes' | 'weights'> &
  Required<Pick<DisplayCut, 'sourceVertices' | 'sourceWeights'>>;

export function bindOutside(mesh: CutMesh, outside: Outside, body: RestBody): DisplayBinding {
  return join(facesOf(mesh, outside, body, false), facesOf(mesh, outside, body, true), body, mesh.size === 4);
}

export function bindCutDisplay(
  { corners, sourceTriangles }: CutDisplay,
  whole: DisplayBinding,
  mesh: CutMesh,
  outside: Outside,
  body: RestBody,
): DisplayBinding {
  const { items, triangles } = numberCorners(corners, whole.positions.length / 3);
  const count = items.length;
  const vertices: CutVertices = {
    positions: new Float32Array(3 * count),
    nodes: new Uint32Array(4 * count),
    weights: new Float32Array(4 * count),
    sourceVertices: new Uint32Array(3 * count),
    sourceWeights: new Float32Array(3 * count),
  };
  copyGiven(items, whole, vertices);
  const spots = placeSpots(items, vertices);
  const { positions, nodes, weights, sourceVertices, sourceWeights } = vertices;
  const normals = carry(whole.normals, 3, vertices);
  for (const index of spots) normals.set(unit(pointAt(normals, index)) ?? [0, 1, 0], 3 * index);

  const isSolid = !whole.offsets;
  const skin = { positions, normals, nodes, weights, triangles, uvs: whole.uvs && carry(whole.uvs, 2, vertices) };
  const binding = join(skin, facesOf(mesh, outside, body, true), body, isSolid);
  const sources = { sourceTriangles: new Uint32Array(sourceTriangles), sourceVertices, sourceWeights };
  Object.assign(binding.cut as object, sources);
  return binding;
}

/** The corners, each once and in order of first use, and the triangles as indices into that list. */
function numberCorners(corners: Corners, givenCount: number): { items: Corners; triangles: Uint32Array } {
  const items: Corners = [];
  const triangles = new Uint32Array(corners.length);
  const [ofVertex, ofSpot] = [new Int32Array(givenCount).fill(-1), new Map<Spot, number>()];
  for (let at = 0; at < corners.length; at++) {
    const corner = corners[at];
    if (typeof corner === 'number') {
      if (ofVertex[corner] < 0) ofVertex[corner] = items.push(corner) - 1;
      triangles[at] = ofVertex[corner];
    } else {
      if (!ofSpot.has(corner)) ofSpot.set(corner, items.push(corner) - 1);
      triangles[at] = ofSpot.get(corner) as number;
    }
  }
  return { items, triangles };
}

function copyGiven(items: Corners, whole: DisplayBinding, into: CutVertices): void {
  const { positions, nodes, weights, sourceVertices, sourceWeights } = into;
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    if (typeof item !== 'number') continue;
    sourceWeights[3 * index] = 1;
    for (let k = 0; k < 3; k++) {
      sourceVertices[3 * index + k] = item;
      positions[3 * index + k] = whole.positions[3 * item + k];
    }
    for (let k = 0; k < 4; k++) {
      nodes[4 * index + k] = whole.nodes[4 * item + k];
      weights[4 * index + k] = whole.weights[4 * item + k];
    }
  }
}

/** Returns their indices. */
function placeSpots(items: Corners, into: CutVertices): number[] {
  const indices: number[] = [];
  for (let index = 0; index < items.length; index++) if (typeof items[index] !== 'number') indices.push(index);
  const spots = indices.map((index) => items[index] as Required<Spot>);
  const { nodes, weights } = blendsOf(spots.map(({ host, rest }) => hostingIn(host, rest)));
  for (const [spot, index] of indices.entries()) {
    for (let k = 0; k < 4; k++) {
      into.nodes[4 * index + k] = nodes[4 * spot + k];
      into.weights[4 * index + k] = weights[4 * spot + k];
    }
    into.positions.set(spots[spot].rest, 3 * index);
    let at = 3 * index;
    for (const [vertex, weight] of spots[spot].sources) {
      into.sourceVertices[at] = vertex;
      into.sourceWeights[at++] = weight;
    }
  }
  return indices;
}

/** Interpolates a vertex attribute of the uncut mesh on the cut one. */
function carry(values: Float32Array, width: number, { sourceVertices, sourceWeights }: CutVertices): Float32Array {
  const carried = new Float32Array((width * sourceVertices.length) / 3);
  for (let vertex = 0; 3 * vertex < sourceVertices.length; vertex++)
    for (let at = 3 * vertex; at < 3 * vertex + 3; at++)
      if (sourceWeights[at] !== 0)
        for (let k = 0; k < width; k++)
          carried[width * vertex + k] += sourceWeights[at] * values[width * sourceVertices[at] + k];
  return carried;
}

/** The cut faces if `lips` is set, or else the rest of the surface. */
function facesOf(mesh: CutMesh, outside: Outside, body: RestBody, lips: boolean): Patch {
  const faces = selectCells(outside.triangles, 3, (index) => outside.areLips[index] === Number(lips));
  const { kept, indices } = compact(faces, outside.vertices.length);
  const ids = pickIndices(outside.vertices, kept);
  const smooth = {
    positions: blendPoints(blendsAt(mesh, ids), body.positions, new Float64Array(3 * ids.length)),
    triangles: indices,
  };
  const shaded = mesh.size === 4 ? withCreases(smooth) : { ...smooth, normals: vertexNormals(smooth) };
  const copies = new Uint32Array(shaded.positions.length / 3);
  putIndices(copies, shaded.triangles as Uint32Array, pickIndices(ids, indices));
  return { ...shaded, normals: shaded.normals as Float64Array, ...blendsAt(mesh, copies) };
}

/** In metres, as seen along the axis that each vertex faces most. */
export function projectedUvs({ positions, normals }: Pick<Patch, 'positions' | 'normals'>): number[] {
  return Array.from({ length: positions.length / 3 }, (_, vertex) => {
    const sizes = pointAt(normals, vertex).map(Math.abs) as Vector3;
    const axis = sizes.indexOf(Math.max(...sizes));
    return [1, 2].map((offset) => positions[3 * vertex + ((axis + offset) % 3)]);
  }).flat();
}

function join(skin: Patch, lips: Patch, body: RestBody, isSolid: boolean): DisplayBinding {
  const both = <Kind extends Float32Array | Uint32Array>(
    kind: new (length: number) => Kind,
    first: ArrayLike<number>,
    second: ArrayLike<number>,
  ): Kind => {
    const joined = new kind(first.length + second.length);
    joined.set(first);
    joined.set(second, first.length);
    return joined;
  };
  const firstVertex = skin.positions.length / 3;
  const lipTriangles = new Uint32Array(lips.triangles).map((vertex) => firstVertex + vertex);
  const binding: DisplayBinding = {
    triangles: both(Uint32Array, skin.triangles, lipTriangles),
    positions: both(Float32Array, skin.positions, lips.positions),
    normals: both(Float32Array, skin.normals, lips.normals),
    nodes: both(Uint32Array, skin.nodes, lips.nodes),
    weights: both(Float32Array, skin.weights, lips.weights),
    body,
    cut: { firstTriangle: skin.triangles.length / 3, firstVertex },
  };
  if (skin.uvs) binding.uvs = both(Float32Array, skin.uvs, projectedUvs(lips));
  return completeBinding(binding, isSolid);
}
