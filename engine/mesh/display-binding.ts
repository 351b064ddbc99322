import { blendPoints, type Embedder, embedInSheet } from './embedding.ts';
import { vertexNormals } from './normals.ts';
import type { DisplayBinding } from './skin.ts';
import type { DisplayMesh, Vector3 } from './types.ts';
import { cross, dot } from './vectors.ts';

/** Ties a display mesh to a solid, which comes with its embedder, or else to a membrane. */
export function bindDisplay(display: DisplayMesh, body: DisplayBinding['body'], embedder?: Embedder): DisplayBinding {
  const blends =
    embedder?.embed(display.positions) ??
    embedInSheet({ positions: body.positions, triangles: body.cells }, display.positions);
  const binding: DisplayBinding = {
    triangles: Uint32Array.from(display.triangles),
    positions: Float32Array.from(display.positions),
    normals: Float32Array.from(display.normals ?? vertexNormals(display)),
    nodes: blends.nodes,
    weights: Float32Array.from(blends.weights),
    body,
  };
  if (display.uvs) binding.uvs = Float32Array.from(display.uvs);
  return completeBinding(binding, embedder !== undefined, blends.weights, display.positions);
}

/** Adds what turns the vertices with a solid, or with a membrane. Weights and positions may be given more exactly. */
export function completeBinding(
  binding: DisplayBinding,
  isSolid: boolean,
  weights?: Float64Array,
  positions: ArrayLike<number> = binding.positions,
): DisplayBinding {
  if (isSolid) binding.normalWeights = normalWeightsOf(binding);
  else {
    const blends = { nodes: binding.nodes, weights: weights ?? new Float64Array(binding.weights) };
    const feet = blendPoints(blends, binding.body.positions, new Float64Array(positions.length));
    binding.offsets = Float32Array.from(feet, (foot, index) => positions[index] - foot);
  }
  return binding;
}

/** With D the rest edges, cof(F) n = cof(edges) D^T n / det D. Only its direction matters. */
function normalWeightsOf({ nodes, normals, body }: DisplayBinding): Float32Array {
  const weights = new Float32Array(normals.length);
  const { positions } = body;
  const [normal, product, ...edges] = Array.from({ length: 5 }, (): Vector3 => [0, 0, 0]);
  for (let vertex = 0; 3 * vertex < normals.length; vertex++) {
    const origin = 3 * nodes[4 * vertex];
    for (let k = 0; k < 3; k++) {
      const end = 3 * nodes[4 * vertex + k + 1];
      for (let axis = 0; axis < 3; axis++) edges[k][axis] = positions[end + axis] - positions[origin + axis];
      normal[k] = normals[3 * vertex + k];
    }
    const determinant = dot(edges[0], cross(edges[1], edges[2], product));
    for (let k = 0; k < 3; k++) weights[3 * vertex + k] = dot(edges[k], normal) / determinant;
  }
  return weights;
}
