// The contact barrier and its mollifier, as functions of geometry alone.

import package::collision::safe_step::{LEAST_CLEARANCE};

/// A function's value and first two derivatives.
struct Barrier {
  value: f32,
  slope: f32,
  curvature: f32,
}

/// b(d) = (gap - d)^3 / 2d below the gap. Like the logarithmic barrier of Li et al. 2020 it sets in with two
/// continuous derivatives, but its force grows as 1/d^2, which holds a hard-pressed pair well above f32 rounding.
/// Only a body that starts out touching is below the least clearance. The force then goes on linearly.
fn barrier(clearance: f32, gap: f32) -> Barrier {
  let x = clamp(clearance / gap, LEAST_CLEARANCE, 1.0);
  let depth = 1.0 - x;
  let inverse = 1.0 / x;
  let curvature = inverse * inverse * inverse - 1.0;
  let excess = min(clearance - LEAST_CLEARANCE * gap, 0.0);
  return Barrier(
    0.5 * gap * gap * depth * depth * depth * inverse,
    -0.5 * gap * depth * depth * (1.0 + 2.0 * x) * inverse * inverse + curvature * excess,
    curvature,
  );
}

/// b'(d) at four clearances.
fn barrierSlopes(clearances: vec4f, gap: f32) -> vec4f {
  let x = clamp(clearances / gap, vec4f(LEAST_CLEARANCE), vec4f(1.0));
  return -0.5 * gap * (1.0 - x) * (1.0 - x) * (1.0 + 2.0 * x) / (x * x);
}

/// Edges count as parallel where the square of the sine of their angle is below this.
const PARALLEL = 1e-3;

/// m(c) = (c/e)(2 - c/e) below the threshold e, and 1 above it, where c = |e1 x e2|^2 (Li et al. 2020). It fades
/// the barrier out as two edges turn parallel and their closest points jump from end to end. Returns m and m'.
fn mollifier(c: f32, threshold: f32) -> vec2f {
  if (c >= threshold) {
    return vec2f(1.0, 0.0);
  }
  let ratio = c / threshold;
  return vec2f(ratio * (2.0 - ratio), 2.0 * (1.0 - ratio) / threshold);
}
