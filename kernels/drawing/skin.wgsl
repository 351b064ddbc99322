// Moves a display mesh with a body's nodes, on the device that draws it. It is no part of a step, so it is plain WGSL
// and is not compiled for the cpu back end. engine/mesh/skin.ts does the same on the host.

struct Settings {
  /// How far to blend from `previous` to `latest`.
  share: f32,
  /// The corners of a cell: 4 in a solid, 3 in a membrane.
  corners: u32,
  hasTangents: u32,
}

struct RestNode {
  position: vec3f,
  /// Where its cells end in `fans`. They start where the node before ends.
  end: u32,
}

/// A node as it is drawn, with the mean deformation gradient of its cells.
struct Node {
  position: vec3f,
  gradient: mat3x3f,
}

struct Vertex {
  nodes: vec4u,
  weights: vec4f,
  normal: vec3f,
  /// From the blend of its nodes to the vertex, at rest.
  offset: vec3f,
  /// With the bitangent's sign.
  tangent: vec4f,
}

@group(0) @binding(0) var<uniform> settings: Settings;
/// The last two steps' positions, in the engine's order, and each node's row in them.
@group(0) @binding(1) var<storage> previous: array<vec4f>;
@group(0) @binding(2) var<storage> latest: array<vec4f>;
@group(0) @binding(3) var<storage> rows: array<u32>;
@group(0) @binding(4) var<storage> restNodes: array<RestNode>;
/// For each node in turn, the corners of its cells.
@group(0) @binding(5) var<storage> fans: array<vec4u>;
@group(0) @binding(6) var<storage, read_write> nodes: array<Node>;
@group(0) @binding(7) var<storage> vertices: array<Vertex>;
/// Without padding, as vertex buffers.
@group(0) @binding(8) var<storage, read_write> positions: array<f32>;
@group(0) @binding(9) var<storage, read_write> normals: array<f32>;
@group(0) @binding(10) var<storage, read_write> tangents: array<vec4f>;

const WIDTH = 64u;

/// F at a node is the mean of its cells' by volume: sum of D adj(R) sign(det R), over the sum of |det R|, where D and R
/// are a cell's edges now and at rest.
@compute @workgroup_size(WIDTH)
fn placeNodes(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let node = id.x + id.y * groups.x * WIDTH;
  if (node >= arrayLength(&restNodes)) {
    return;
  }
  var start = 0u;
  if (node > 0u) {
    start = restNodes[node - 1u].end;
  }
  var sum = mat3x3f();
  var volume = 0.0;
  for (var at = start; at < restNodes[node].end; at++) {
    let cell = fans[at];
    let rest = edgesOf(restAt(cell.x), restAt(cell.y), restAt(cell.z), restAt(cell.w));
    let edges = edgesOf(drawnAt(cell.x), drawnAt(cell.y), drawnAt(cell.z), drawnAt(cell.w));
    let cofactors = cofactorsOf(rest);
    let signedVolume = dot(rest[0], cofactors[0]);
    sum += sign(signedVolume) * edges * transpose(cofactors);
    volume += abs(signedVolume);
  }
  nodes[node] = Node(drawnAt(node), sum * select(0.0, 1.0 / volume, volume > 0.0));
}

/// A normal follows cof F, and a tangent F itself.
@compute @workgroup_size(WIDTH)
fn placeVertices(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let index = id.x + id.y * groups.x * WIDTH;
  if (index >= arrayLength(&vertices)) {
    return;
  }
  let vertex = vertices[index];
  // From the first node, so that the rounding of the weights does not grow with the distance from the origin.
  let origin = nodes[vertex.nodes.x].position;
  var away = vec3f();
  var gradient = mat3x3f();
  for (var corner = 0; corner < 4; corner++) {
    let node = nodes[vertex.nodes[corner]];
    away += vertex.weights[corner] * (node.position - origin);
    gradient += max(vertex.weights[corner], 0.0) * node.gradient;
  }
  let position = origin + away + gradient * vertex.offset;
  let normal = unitOr(cofactorsOf(gradient) * vertex.normal, vertex.normal);
  for (var axis = 0u; axis < 3u; axis++) {
    positions[3u * index + axis] = position[axis];
    normals[3u * index + axis] = normal[axis];
  }
  if (settings.hasTangents != 0u) {
    tangents[index] = vec4f(unitOr(gradient * vertex.tangent.xyz, vertex.tangent.xyz), vertex.tangent.w);
  }
}

fn restAt(node: u32) -> vec3f {
  return restNodes[node].position;
}

fn drawnAt(node: u32) -> vec3f {
  let start = previous[rows[node]].xyz;
  return start + settings.share * (latest[rows[node]].xyz - start);
}

/// A triangle's third edge is its normal, as long as the root of twice its area, so that it scales like the others.
fn edgesOf(a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> mat3x3f {
  if (settings.corners == 4u) {
    return mat3x3f(b - a, c - a, d - a);
  }
  let across = cross(b - a, c - a);
  let size = length(across);
  return mat3x3f(b - a, c - a, across * select(0.0, inverseSqrt(size), size > 0.0));
}

fn cofactorsOf(m: mat3x3f) -> mat3x3f {
  return mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
}

/// Where the body is crushed to a line, any direction serves.
fn unitOr(vector: vec3f, fallback: vec3f) -> vec3f {
  let size = length(vector);
  return select(fallback, vector / size, size > 0.0);
}
