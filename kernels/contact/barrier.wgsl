// The contact barrier and its mollifier, as functions of geometry alone.

import package::collision::distance::{EDGE_EDGE};
import package::collision::pair::{Pair, restPoints};
import package::math::matrix::{TINY};

/// A function's value and first two derivatives.
struct Barrier {
  value: f32,
  slope: f32,
  curvature: f32,
}

/// b(d) = (gap - d)^3 / 2d below the gap. Like the logarithmic barrier of Li et al. 2020 it sets in with two
/// continuous derivatives, but its force grows as 1/d^2, which holds a hard-pressed pair well above f32 rounding.
/// Below the clearance `knee` its force goes on as a straight line, so it is defined for pairs that have crossed.
fn barrier(clearance: f32, gap: f32, knee: f32) -> Barrier {
  let x = min(max(clearance, knee) / gap, 1.0);
  let depth = 1.0 - x;
  let inverse = 1.0 / x;
  let curvature = inverse * inverse * inverse - 1.0;
  return Barrier(
    0.5 * gap * gap * depth * depth * depth * inverse,
    -0.5 * gap * depth * depth * (1.0 + 2.0 * x) * inverse * inverse + curvature * min(clearance - knee, 0.0),
    curvature,
  );
}

/// b'(d) at four clearances.
fn barrierSlopes(clearances: vec4f, gap: f32, knee: f32) -> vec4f {
  let x = min(max(clearances, vec4f(knee)) * (1.0 / gap), vec4f(1.0));
  let beyond = barrier(knee, gap, knee).curvature * min(clearances - knee, vec4f(0.0));
  return beyond - 0.5 * gap * (1.0 - x) * (1.0 - x) * (1.0 + 2.0 * x) / (x * x);
}

/// Edges count as parallel where the square of the sine of their angle is below this.
const PARALLEL = 1e-3;

/// e, below which the square of the cross product of a pair's edges is mollified.
fn parallelThreshold(pair: Pair) -> f32 {
  let rest = restPoints(pair);
  let second = rest[2] - rest[1];
  return select(0.0, PARALLEL * dot(rest[0], rest[0]) * dot(second, second), pair.kind == EDGE_EDGE);
}

/// m = (c/e)(2 - c/e) below the threshold e, and 1 above it, where c = |e1 x e2|^2 (Li et al. 2020). It fades the
/// barrier out as two edges turn parallel and their closest points jump from end to end.
fn mollifier(points: mat3x3f, threshold: f32) -> f32 {
  let across = cross(points[0], points[2] - points[1]);
  let ratio = dot(across, across) / max(threshold, TINY);
  return select(1.0, ratio * (2.0 - ratio), dot(across, across) < threshold);
}
