// The contact surface: points, edges and triangles with a thickness, and half-spaces.

import package::bodies::bodies::{ANCHOR_SPACING, bodies, isMoving, nodes};
import package::bodies::progress::{isDone};
import package::math::matrix::{HUGE};

/// A fixed blend of one to four nodes; a static body's vertices have none.
struct Vertex {
  body: u32,
  /// The vertex lies at anchor + offset, like a node.
  anchor: vec3f,
  /// At the safe point, and at the trial point.
  offset: vec3f,
  trial: vec3f,
  direction: vec3f,
  /// Whether a pair's row has named it in this step. The iterations pass over the others.
  isPaired: u32,
  nodes: vec4u,
  /// They sum to one. Unless the body is reduced, the first is never zero and unused ones are zero.
  weights: vec4f,
  /// Where it lies at rest, in the body's own frame.
  rest: vec3f,
  /// The thickness around it, which the vertices of one primitive share.
  radius: f32,
  /// Its kappa, which follows m + h^2 k: how hard it is to move within a step. HUGE if it cannot move.
  barrierStiffness: f32,
  /// The number of the self-intersection of the rest shape that it belongs to, or 0.
  knot: u32,
  /// Whether it started inside another body, and is held there.
  isSunk: u32,
}

// A primitive's kind is its dimension.
const POINT = 0u;
const EDGE = 1u;
const TRIANGLE = 2u;

/// A body lists its points, then its edges, then its triangles. A sphere, and each end of a capsule, is also an edge of
/// zero length, which collides with other spheres and capsules.
struct Primitive {
  body: u32,
  kind: u32,
  /// A point or an edge repeats its last vertex.
  vertices: vec3u,
}

/// A body's contact parameters. Lengths are in metres.
struct Surface {
  /// The distance at which the barrier sets in. HUGE for a collider, so that a pair takes the deformable body's.
  gap: f32,
  /// The gap between a moving collider and other colliders.
  colliderGap: f32,
  /// The most that a collider keeps from a deformable body whose gap is automatic. Otherwise HUGE.
  widestGap: f32,
  /// What the gap would be had the user not set it.
  naturalGap: f32,
  /// The narrowest gap that exceeds the rounding error of distances to this body's longest primitives.
  leastGap: f32,
  /// The largest radius of any vertex.
  thickness: f32,
  friction: f32,
  /// How far a vertex may go before its candidates are found anew: in the world, and for self-contact, in the body.
  candidateRadius: f32,
  shapeRadius: f32,
  /// Its part of the distance beyond their gap at which pairs get a row.
  rowMargin: f32,
  /// Two bodies meet only if each one's group shares a bit with the other's mask.
  group: u32,
  mask: u32,
  touchesItself: u32,
  /// Shared by the pieces of one body, whose rest shapes lie in one frame. Otherwise 0.
  family: u32,
  /// If set, the body's only primitive is a triangle that stands for everything behind its plane.
  isHalfSpace: u32,
  /// If set, it is a chain of capsules with no triangles.
  isChain: u32,
}

var<storage, read_write> vertices: array<Vertex>;
var<storage, read_write> primitives: array<Primitive>;
var<storage, read_write> surfaces: array<Surface>;

/// The narrowest share of a gap that the barrier's stiffness makes up for.
const NARROWEST_GAP = 0.01;

/// The gap before `pairSpacing` adjusts it for one pair. It follows the smaller body, unless the user has set it.
fn gapBetween(body: u32, other: u32) -> f32 {
  let soft = min(surfaces[body].gap, surfaces[other].gap);
  var gap = soft;
  if (soft >= HUGE) {
    gap = min(surfaces[body].colliderGap, surfaces[other].colliderGap);
  } else if (soft == min(surfaces[body].naturalGap, surfaces[other].naturalGap)) {
    gap = clamp(min(surfaces[body].widestGap, surfaces[other].widestGap), NARROWEST_GAP * soft, soft);
  }
  return max(gap, max(surfaces[body].leastGap, surfaces[other].leastGap));
}

/// Derives the vertices from the nodes at the start of a step, so that they do not drift apart by rounding.
@each(vertices, bodies.vertices) @serial
fn placeVertices(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  // A blend may be metres from its first node, and an offset that large would round the step's moves.
  let first = nodes[vertices[vertex].nodes.x + bodies[body].nodes.start].anchor;
  let anchor = first + ANCHOR_SPACING * round(blendedOffset(vertex, body, first) / ANCHOR_SPACING);
  vertices[vertex].anchor = anchor;
  vertices[vertex].isPaired = 0u;
  vertices[vertex].offset = blendedOffset(vertex, body, anchor);
}

/// Where the nodes put the vertex, from an anchor. Their own anchors are summed first, so that rounding adds the same
/// to all of a step's points.
fn blendedOffset(vertex: u32, body: u32, anchor: vec3f) -> vec3f {
  let blend = vertices[vertex].nodes + bodies[body].nodes.start;
  let weights = vertices[vertex].weights;
  let first = nodes[blend.x].anchor;
  var coarse = first - anchor;
  var fine = weights.x * nodes[blend.x].offset;
  for (var k = 1; k < 4; k++) {
    if (weights[k] != 0.0) {
      coarse += weights[k] * (nodes[blend[k]].anchor - first);
      fine += weights[k] * nodes[blend[k]].offset;
    }
  }
  return coarse + fine;
}

@each(vertices, bodies.vertices) @serial
fn directVertices(vertex: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  if (vertices[vertex].isPaired != 0u) {
    vertices[vertex].direction = blendedDirection(vertex, body);
  }
}

fn blendedDirection(vertex: u32, body: u32) -> vec3f {
  let blend = vertices[vertex].nodes + bodies[body].nodes.start;
  let weights = vertices[vertex].weights;
  var direction = weights.x * nodes[blend.x].direction;
  if (any(weights.yzw != vec3f(0.0))) {
    direction += weights.y * nodes[blend.y].direction + weights.z * nodes[blend.z].direction
      + weights.w * nodes[blend.w].direction;
  }
  return direction;
}

fn vertexPosition(vertex: u32) -> vec3f {
  return vertices[vertex].anchor + vertices[vertex].offset;
}
