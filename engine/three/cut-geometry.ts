// Carries a geometry over to the binding that a cut has made of it.

import { BufferAttribute, BufferGeometry, type InterleavedBufferAttribute, type TypedArray } from 'three';
import { projectedUvs } from '../mesh/cutting/binding.ts';
import type { DisplayBinding, DisplayCut } from '../mesh/skin.ts';

type Attribute = BufferAttribute | InterleavedBufferAttribute;

/** What is left of the display mesh, without the cut faces. */
export function skinOf(binding: DisplayBinding): DisplayBinding {
  const { cut } = binding;
  return cut ? slice(binding, [0, cut.firstVertex], [0, cut.firstTriangle]) : binding;
}

/** Nothing, unless cuts have made faces. Those of a membrane make none. */
export function cutFacesOf(binding: DisplayBinding): DisplayBinding | undefined {
  const { cut, positions, triangles } = binding;
  if (!cut || 3 * cut.firstTriangle === triangles.length) return undefined;
  const faces = slice(binding, [cut.firstVertex, positions.length / 3], [cut.firstTriangle, triangles.length / 3]);
  return { ...faces, uvs: faces.uvs ?? Float32Array.from(projectedUvs(faces)), cut: undefined };
}

function slice(binding: DisplayBinding, [from, to]: number[], [first, end]: number[]): DisplayBinding {
  const { positions, normals, uvs, nodes, weights, offsets, triangles, body, cut } = binding;
  return {
    positions: positions.subarray(3 * from, 3 * to),
    normals: normals.subarray(3 * from, 3 * to),
    uvs: uvs?.subarray(2 * from, 2 * to),
    nodes: nodes.subarray(4 * from, 4 * to),
    weights: weights.subarray(4 * from, 4 * to),
    offsets: offsets?.subarray(3 * from, 3 * to),
    triangles: triangles.subarray(3 * first, 3 * end).map((vertex) => vertex - from),
    body,
    cut,
  };
}

/** Shares its attributes and groups, and stays as it is when the geometry is refitted. */
export function recordOf({ attributes, groups }: BufferGeometry): BufferGeometry {
  return Object.assign(new BufferGeometry(), { attributes: { ...attributes }, groups });
}

/** Sets the binding's triangles, and the attributes of `whole` other than positions and normals. */
export function refit(geometry: BufferGeometry, whole: BufferGeometry, { triangles, uvs, cut }: DisplayBinding): void {
  for (const name of Object.keys(geometry.attributes)) geometry.deleteAttribute(name);
  geometry.setIndex(new BufferAttribute(triangles, 1));
  geometry.groups = [];
  if (uvs) geometry.setAttribute('uv', new BufferAttribute(uvs, 2));
  const sources = cut?.sourceTriangles;
  // A body with no display mesh is drawn as its contact surface, whose vertices have no source attributes.
  if (cut && !sources) return;
  for (const [name, attribute] of Object.entries(whole.attributes))
    if (name !== 'position' && name !== 'normal' && !geometry.hasAttribute(name))
      geometry.setAttribute(name, cut ? blend(attribute, cut) : attribute);
  const moved = (corner: number): number =>
    sources ? 3 * (sources.findLastIndex((source) => 3 * source < corner) + 1) : corner;
  for (const { start, count, materialIndex } of whole.groups)
    geometry.addGroup(moved(start), moved(start + count) - moved(start), materialIndex);
}

/** Whole numbers, such as indices and labels, cannot be blended, and take the nearest source's. */
export function blend(attribute: Attribute, cut: DisplayCut): BufferAttribute {
  const { sourceVertices: vertices, sourceWeights: weights, firstVertex: count } = cut as Required<DisplayCut>;
  const { array, itemSize, normalized } = attribute;
  const Kind = array.constructor as new (length: number) => TypedArray;
  const blended = new BufferAttribute(new Kind(itemSize * count), itemSize, normalized);
  const isReal = normalized || array instanceof Float32Array || array instanceof Float64Array;
  for (let vertex = 0; vertex < count; vertex++) {
    let nearest = 3 * vertex;
    for (let at = nearest + 1; at < 3 * vertex + 3; at++) if (weights[at] > weights[nearest]) nearest = at;
    for (let component = 0; component < itemSize; component++) {
      let sum = 0;
      for (let at = 3 * vertex; at < 3 * vertex + 3; at++)
        sum += (isReal ? weights[at] : Number(at === nearest)) * attribute.getComponent(vertices[at], component);
      blended.setComponent(vertex, component, sum);
    }
  }
  return blended;
}
