// Forces that stop growing: friction, and the springs that pull things to targets.

import package::bodies::bodies::{settings};
import package::math::matrix::{TINY};

/// The curvature along q of an energy f(|u|), given the slopes f'/|u| across u and f'' along it. Once the force has
/// saturated f'' is zero, and a step back based on that would jump over the stiff zone around u = 0. So where u
/// shrinks, the secant is used along it too.
fn saturatingCurvature(u: vec3f, q: vec3f, secant: f32, tangent: f32) -> f32 {
  let growth = max(dot(q, u), 0.0) / (length(u) + TINY);
  return max(secant * dot(q, q) - (secant - tangent) * growth * growth, 0.0);
}

/// Its force grows with the distance to the target, up to `limit` at `reach` (Huber's energy). So a target that is out
/// of reach, or behind an obstacle, cannot force a penetration.
struct Spring {
  limit: f32,
  reach: f32,
}

/// The force over the distance to the target.
fn springSecant(spring: Spring, miss: f32) -> f32 {
  return settings.loadWeight * spring.limit / max(miss, spring.reach);
}

fn springCurvature(spring: Spring, miss: vec3f, q: vec3f) -> f32 {
  let secant = springSecant(spring, length(miss));
  return saturatingCurvature(miss, q, secant, select(0.0, secant, length(miss) < spring.reach));
}
