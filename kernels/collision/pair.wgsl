// Pairs of primitives, and the rule that gives each its gap.

import package::bodies::bodies::{bodies, counts};
import package::bodies::surface::{EDGE, POINT, gapBetween, primitives, surfaces, vertexPosition, vertices};
import package::collision::distance::{EDGE_EDGE, POINT_HALF_SPACE, POINT_TRIANGLE, closestApproach};
import package::math::matrix::{HUGE};
import package::math::rounding::{EPSILON};

struct Pair {
  kind: u32,
  /// Rows of `vertices`, in the order that the kind names.
  vertices: vec4u,
  /// The two thicknesses together. The pair's clearance is its distance less this.
  thickness: f32,
  /// The clearance at which the barrier sets in, or 0 if the pair is exempt from contact.
  gap: f32,
}

/// No move brings a pair closer than this share of its gap, where the barrier's force is 500,000 kappa gap.
const LEAST_CLEARANCE = 1e-3;

/// Pairs of bodies, with the lower first, that pass through each other where both have `isSunk` set.
var<storage, read_write> sunkPairs: array<vec2u>;

/// Takes a point and a triangle, in either order, or two edges. `pairSpacing` sets the final thickness and gap.
fn makePair(one: u32, other: u32) -> Pair {
  let isSwapped = primitives[other].kind == POINT;
  let first = primitives[select(one, other, isSwapped)];
  let second = primitives[select(other, one, isSwapped)];
  let a = first.vertices + bodies[first.body].vertices.start;
  let b = second.vertices + bodies[second.body].vertices.start;
  let thickness = vertices[a.x].radius + vertices[b.x].radius;
  let pointKind = select(POINT_TRIANGLE, POINT_HALF_SPACE, surfaces[second.body].isHalfSpace != 0u);
  let isEdges = first.kind == EDGE;
  return Pair(select(pointKind, EDGE_EDGE, isEdges), select(vec4u(a.x, b), vec4u(a.xy, b.xy), isEdges), thickness, 0.0);
}

/// Within a body and between its pieces, the thickness stays below this share of the pair's rest distance, and the gap
/// below this share of what is left, so that the rest shape has no contact force.
const REST_SHARE = 0.5;
/// Parts of a body that are nearer at rest than the `LEAST_CLEARANCE` are exempt from contact. Faces that a cut leaves so
/// near still make contact, down to this share, where rounding sets in.
const BLENDS_TOUCHING_SHARE = 1e-4;

/// The one place that gives a pair its thickness and gap, or exempts it.
fn pairSpacing(pair: Pair, body: u32, other: u32) -> vec2f {
  if (leastStiffness(pair) >= HUGE || isRedundant(pair, body, other) || startsCrossed(pair, body, other)) {
    return vec2f(0.0);
  }
  var thickness = pair.thickness;
  var gap = gapBetween(body, other);
  if (body == other || areKin(body, other)) {
    let isBlended = hasBlend(pair);
    let touching = select(LEAST_CLEARANCE, BLENDS_TOUCHING_SHARE, isBlended) * gap;
    // Two bodies are never exempt by their rest shapes.
    let atRest = max(closestApproach(pair.kind, restPoints(pair)).distance, touching);
    let areApart = atRest > touching || body != other;
    thickness = select(min(thickness, REST_SHARE * atRest), 0.0, isBlended);
    gap = select(0.0, min(gap, REST_SHARE * (atRest - thickness)), areApart);
  }
  // Part of the gap becomes thickness, so that however hard the pair is pressed it stays clear of rounding, in the
  // kernels and in the positions that the host reads.
  let points = pairPoints(pair);
  let reach = abs(vertexPosition(pair.vertices.x)) + max(max(abs(points[0]), abs(points[1])), abs(points[2]));
  let rounding = min(4.0 * EPSILON * max(max(reach.x, reach.y), reach.z), 0.25 * gap);
  return vec2f(thickness + rounding, gap - rounding);
}

fn areKin(body: u32, other: u32) -> bool {
  return surfaces[body].family != 0u && surfaces[body].family == surfaces[other].family;
}

/// Whether a vertex lies between nodes, as on the lip of a cut. Facets that met at a fold had no thickness between
/// them, so their cut parts get none either: they could start within it and never separate.
fn hasBlend(pair: Pair) -> bool {
  let v = pair.vertices;
  let first = min(vertices[v.x].weights.x, vertices[v.y].weights.x);
  return min(first, min(vertices[v.z].weights.x, vertices[v.w].weights.x)) < 1.0;
}

/// An edge of zero length is redundant against triangles, which its point already meets. So is a pair of such edges, if
/// one is a joint in a chain of capsules.
fn isRedundant(pair: Pair, body: u32, other: u32) -> bool {
  let v = pair.vertices;
  let areChains = vec2u(surfaces[body].isChain, surfaces[other].isChain) > vec2u(0u);
  let areBare = areChains | (vec2f(surfaces[body].gap, surfaces[other].gap) >= vec2f(HUGE));
  let areRound = all(areBare) && min(vertices[v.x].radius, vertices[v.z].radius) > 0.0;
  let arePoints = v.xz == v.yw;
  return pair.kind == EDGE_EDGE && any(arePoints) && (!areRound || (all(arePoints) && any(areChains)));
}

/// Whether both primitives touch one self-intersection of the rest shape, or started inside each other's bodies.
fn startsCrossed(pair: Pair, body: u32, other: u32) -> bool {
  let v = pair.vertices;
  var marks = vec4u(vertices[v.x].knot, vertices[v.y].knot, vertices[v.z].knot, vertices[v.w].knot);
  var isListed = body == other;
  for (var row = 0u; row < counts.sunkPairs; row++) {
    if (all(sunkPairs[row] == vec2u(min(body, other), max(body, other)))) {
      marks = vec4u(vertices[v.x].isSunk, vertices[v.y].isSunk, vertices[v.z].isSunk, vertices[v.w].isSunk);
      isListed = true;
    }
  }
  let isEdges = pair.kind == EDGE_EDGE;
  let first = select(marks.xx, marks.xy, isEdges);
  let second = select(marks.yzw, marks.zww, isEdges);
  return isListed && ((first.x != 0u && any(first.xxx == second)) || (first.y != 0u && any(first.yyy == second)));
}

fn leastStiffness(pair: Pair) -> f32 {
  let v = pair.vertices;
  return min(
    min(vertices[v.x].barrierStiffness, vertices[v.y].barrierStiffness), min(vertices[v.z].barrierStiffness, vertices[v.w].barrierStiffness)
  );
}

fn relativeTo(origin: vec3f, a: vec3f, b: vec3f, c: vec3f) -> mat3x3f {
  return mat3x3f(a - origin, b - origin, c - origin);
}

/// Anchors and offsets are subtracted separately, which keeps the precision of both.
fn pairPoints(pair: Pair) -> mat3x3f {
  return pairAnchors(pair.vertices) + pairOffsets(pair.vertices);
}

fn pairAnchors(v: vec4u) -> mat3x3f {
  return relativeTo(vertices[v.x].anchor, vertices[v.y].anchor, vertices[v.z].anchor, vertices[v.w].anchor);
}

fn pairOffsets(v: vec4u) -> mat3x3f {
  return relativeTo(vertices[v.x].offset, vertices[v.y].offset, vertices[v.z].offset, vertices[v.w].offset);
}

fn trialOffsets(v: vec4u) -> mat3x3f {
  return relativeTo(vertices[v.x].trial, vertices[v.y].trial, vertices[v.z].trial, vertices[v.w].trial);
}

fn pairDirections(v: vec4u) -> mat3x3f {
  return relativeTo(vertices[v.x].direction, vertices[v.y].direction, vertices[v.z].direction, vertices[v.w].direction);
}

fn restPoints(pair: Pair) -> mat3x3f {
  let v = pair.vertices;
  return relativeTo(vertices[v.x].rest, vertices[v.y].rest, vertices[v.z].rest, vertices[v.w].rest);
}
