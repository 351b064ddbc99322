// The closest approach of two primitives. A pair is four points, x0 to x3, given as the columns x1 - x0, x2 - x0
// and x3 - x0.

import package::math::matrix::{TINY, unit};

/// x0 against the triangle x1 x2 x3.
const POINT_TRIANGLE = 0u;
/// The edge x0 x1 against the edge x2 x3.
const EDGE_EDGE = 1u;
/// x0 against everything behind the plane of the triangle x1 x2 x3.
const POINT_HALF_SPACE = 2u;

struct Closest {
  /// n, from the second primitive to the first.
  normal: vec3f,
  /// c: the closest points differ by the sum of c_a x_a, so the distance has the gradient c_a n at x_a.
  weights: vec4f,
  /// n . (x_i - x_j) for each vertex i of the first primitive and j of the second.
  separations: vec4f,
  /// The least of those. It is the distance, and since any n gives a lower bound, rounding in the choice of the
  /// closest features can only make it too small.
  distance: f32,
}

fn closestApproach(kind: u32, points: mat3x3f) -> Closest {
  var estimate: Estimate;
  if (kind == EDGE_EDGE) {
    estimate = edgeToEdge(points[0], points[1], points[2]);
  } else {
    estimate = pointToTriangle(points[0], points[1], points[2], kind == POINT_TRIANGLE);
  }
  // The line between the closest points is a poor normal for close, large primitives, where the common
  // perpendicular is a good one. Take whichever separates them better.
  let between = unit(estimate.between);
  let across = unit(estimate.across);
  let alongBetween = separationsAlong(kind, between, points);
  let alongAcross = separationsAlong(kind, across, points);
  let side = select(1.0, -1.0, alongAcross.x < 0.0 && kind != POINT_HALF_SPACE);
  let isAcross = kind == POINT_HALF_SPACE || least(side * alongAcross) >= least(alongBetween);
  let separations = select(alongBetween, side * alongAcross, isAcross);
  return Closest(select(between, side * across, isAcross), estimate.weights, separations, least(separations));
}

/// Being linear in the points, this also gives the rate at which a motion separates them.
fn separationsAlong(kind: u32, normal: vec3f, points: mat3x3f) -> vec4f {
  let heights = normal * points;
  return select(-heights.xxyz, vec4f(-heights.yz, heights.x - heights.yz), kind == EDGE_EDGE);
}

fn least(v: vec4f) -> f32 {
  return min(min(v.x, v.y), min(v.z, v.w));
}

/// The weights of the closest points, and two unnormalised estimates of the normal. A tilt from rounding would understate
/// the separation of an edge's far end. So `between` is made perpendicular to any edge that holds a closest point, and
/// `across` to one of the two whose cross product it is, since that cancels where they are nearly parallel.
struct Estimate {
  weights: vec4f,
  between: vec3f,
  across: vec3f,
}

/// The point is at the origin. Signs decide the Voronoi region, as comparing distances would blur its borders.
fn pointToTriangle(a: vec3f, b: vec3f, c: vec3f, isBounded: bool) -> Estimate {
  let ab = b - a;
  let bc = c - b;
  let ca = a - c;
  // Scaled, since the square of a small area underflows.
  let normal = unit(cross(ca, ab) / max(dot(ab, ab), TINY));
  let areas = vec3f(dot(normal, cross(b, bc)), dot(normal, cross(c, ca)), dot(normal, cross(a, ab)));
  let area = dot(normal, cross(ca, ab));
  // A triangle so small that its corners round to one point has no interior, and none of the regions below.
  var weights = select(vec3f(1.0, 0.0, 0.0), areas / max(area, TINY), area > TINY);
  var edge = vec3f(0.0);
  if (isBounded) {
    let s = alongEdge(-a, ab);
    let t = alongEdge(-b, bc);
    let u = alongEdge(-c, ca);
    let isOnAB = areas.z <= 0.0 && isInside(s);
    let isOnBC = areas.x <= 0.0 && isInside(t);
    let isOnCA = areas.y <= 0.0 && isInside(u);
    edge = select(select(select(edge, ca, isOnCA), bc, isOnBC), ab, isOnAB);
    weights = select(weights, vec3f(u, 0.0, 1.0 - u), isOnCA);
    weights = select(weights, vec3f(0.0, 1.0 - t, t), isOnBC);
    weights = select(weights, vec3f(1.0 - s, s, 0.0), isOnAB);
    weights = select(weights, vec3f(1.0, 0.0, 0.0), s <= 0.0 && u >= 1.0);
    weights = select(weights, vec3f(0.0, 1.0, 0.0), t <= 0.0 && s >= 1.0);
    weights = select(weights, vec3f(0.0, 0.0, 1.0), u <= 0.0 && t >= 1.0);
  }
  let between = -(mat3x3f(a, b, c) * weights);
  return Estimate(vec4f(1.0, -weights), between - alongEdge(between, edge) * edge, normal - alongEdge(normal, ab) * ab);
}

/// The edge from the origin to `first`, against that from a to b. If they are parallel, any s gives a closest pair.
fn edgeToEdge(first: vec3f, a: vec3f, b: vec3f) -> Estimate {
  let second = b - a;
  // Dotting with these gives the multiple of each edge. They are made up front, as chained divisions are slow.
  let scale = 1.0 / max(dot(first, first), TINY);
  let perFirst = scale * first;
  let perSecond = second * (1.0 / max(dot(second, second), TINY));
  let normal = cross(perFirst, second);
  let onLine = saturate(alongEdge(scale * cross(a, second), normal));
  let t = saturate(dot(onLine * first - a, perSecond));
  let s = saturate(dot(a + t * second, perFirst));
  var between = s * first - (a + t * second);
  between -= select(0.0, dot(between, perSecond), isInside(t)) * second;
  between -= select(0.0, dot(between, perFirst), isInside(s)) * first;
  return Estimate(vec4f(1.0 - s, s, t - 1.0, -t), between, normal - dot(normal, perFirst) * first);
}

/// The multiple of `edge` that is nearest to v.
fn alongEdge(v: vec3f, edge: vec3f) -> f32 {
  return dot(v, edge) / max(dot(edge, edge), TINY);
}

fn isInside(fraction: f32) -> bool {
  return fraction > 0.0 && fraction < 1.0;
}
