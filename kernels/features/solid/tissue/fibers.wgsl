// Energies of the stretch along a direction a, through i = c |F a|^2.

import package::materials::isochoric::{isochoricFactor};
import package::math::jets::{Jet, Law, chainJet, productJet};
import package::math::matrix::{cofactor, outer, volumeRatio};

struct Fiber {
  direction: vec3f,
  /// eta while it is stretched, and while it is shortened, in pascals.
  stretched: f32,
  shortened: f32,
}

struct Muscle {
  direction: vec3f,
  /// T at full activation, in pascals.
  stress: f32,
  /// The shortening at which it no longer pulls.
  range: f32,
  /// Which of the body's activations drives it.
  channel: u32,
}

var<storage, read_write> fibers: array<Fiber>;
var<storage, read_write> muscles: array<Muscle>;
/// From 0 to 1, for each of a body's muscles.
var<storage, read_write> activations: array<f32>;

fn fiberInvariant(a: vec3f, F: mat3x3f) -> f32 {
  return isochoricFactor(volumeRatio(F)).value * dot(F * a, F * a);
}

/// eta/2 (i - 1)^2 (Zhang, "A direct Jacobian total Lagrangian explicit dynamics finite element algorithm").
fn fiberLaw(fiber: Fiber, i: f32) -> Law {
  let eta = select(fiber.stretched, fiber.shortened, i < 1.0);
  return Law(0.5 * eta * (i - 1.0) * (i - 1.0), eta * (i - 1.0), eta);
}

/// dW/dl = T f(l), with l = sqrt i (Teran, Hellrung and Hegemann). They leave f open. Here it is (1 - u^2)^2, where u
/// is the shortening as a share of the range. It never falls as l grows, which would tear a muscle in two. The value
/// is left out, since a muscle stores nothing.
fn muscleLaw(muscle: Muscle, activation: f32, i: f32) -> Law {
  let l = sqrt(max(i, 1e-6));
  let u = saturate((1.0 - l) / muscle.range);
  let root = 1.0 - u * u;
  let k = 0.5 * activation * muscle.stress * root / l;
  return Law(0.0, k * root, k * (4.0 * u * l / muscle.range - root) / (2.0 * l * l));
}

fn directedStress(law: Law, a: vec3f, F: mat3x3f) -> mat3x3f {
  let c = isochoricFactor(volumeRatio(F));
  let Fa = F * a;
  return outer((2.0 * law.slope * c.value) * Fa, a) + (law.slope * c.slope * dot(Fa, Fa)) * cofactor(F);
}

/// Along D twice, as `c` is.
fn directedCurvature(law: Law, a: vec3f, c: Jet, F: mat3x3f, D: mat3x3f) -> f32 {
  let Fa = F * a;
  let Da = D * a;
  return chainJet(law, productJet(c, Jet(dot(Fa, Fa), 2.0 * dot(Fa, Da), 2.0 * dot(Fa, Da), 2.0 * dot(Da, Da)))).de;
}
