// Plane-stress energy densities of a membrane, as functions of its metric C = F^T F. F is 3x2, and a symmetric 2x2
// matrix is stored as (xx, yy, xy). Isotropy leaves the invariants I = tr C and D = det C, so no SVD is needed.

import package::math::matrix::{TINY};
import package::math::remainders::{exponentialRemainder, logarithmRemainder};

/// The two columns of a 3x2 matrix.
struct Tangents {
  u: vec3f,
  v: vec3f,
}

const PLANE_NEO_HOOKEAN = 0u;
const PERIDYNAMIC_STRETCH = 1u;

struct MembraneMaterial {
  model: u32,
  /// The shear modulus in pascals, and nu / (1 - nu). At small strain the plane-stress lambda is 2 mu gamma.
  mu: f32,
  gamma: f32,
}

/// The derivatives of Psi(I, D).
struct Law {
  I: f32,
  D: f32,
  II: f32,
  ID: f32,
  DD: f32,
}

/// Below a tenth of its area an element stiffens no further, so its force stays finite in a collapse.
const LEAST_DETERMINANT = 0.01;

fn lawAt(material: MembraneMaterial, C: vec3f) -> Law {
  let D = heldDeterminant(C);
  let inverse = 1.0 / D;
  let isFree = f32(D > LEAST_DETERMINANT);
  if (material.model == PERIDYNAMIC_STRETCH) {
    // Psi = mu sum ((s^4 - 1)/4 + (s^-2 - 1)/2)/3 over the stretches s (Lu, Guo, He and Liu).
    let I = C.x + C.y;
    let scale = material.mu / 6.0;
    let squared = inverse * inverse;
    return Law(
      scale * (I + inverse), -scale * (1.0 + I * squared), scale, -isFree * scale * squared,
      2.0 * scale * I * squared * inverse,
    );
  }
  // Psi = mu/2 (I - 2) + mu/(2 gamma) (D^-gamma - 1): compressible neo-Hookean material in Blatz and Ko's form,
  // with the stretch through the thickness, D^(-gamma/2), that leaves its faces free of stress.
  let slope = -0.5 * material.mu * pow(D, -material.gamma) * inverse;
  return Law(0.5 * material.mu, slope, 0.0, 0.0, -(1.0 + material.gamma) * slope * inverse);
}

/// Psi, in the invariants t and p of C - I, so that no terms of first order are left to cancel: I = 2 + t and
/// D = 1 + t + p. Below the least determinant it goes on along its tangent in D.
fn lawEnergy(material: MembraneMaterial, C: vec3f) -> f32 {
  let A = C - vec3f(1.0, 1.0, 0.0);
  let shortfall = max(LEAST_DETERMINANT - (C.x * C.y - C.z * C.z), 0.0);
  let beyond = -shortfall * lawAt(material, C).D;
  let t = A.x + A.y;
  let p = A.x * A.y - A.z * A.z + shortfall;
  if (material.model == PERIDYNAMIC_STRETCH) {
    // With a = s^2 - 1, each stretch gives mu/6 (a^2/2 + a^2/s^2).
    let squares = t * t - 2.0 * p;
    return material.mu / 6.0 * (0.5 * squares + (squares + p * t) / heldDeterminant(C)) + beyond;
  }
  // mu/2 (t - ln D + (D^-gamma - 1 + gamma ln D) / gamma), which holds at gamma = 0 too.
  let growth = max(t + p, LEAST_DETERMINANT - 1.0);
  let remainder = logarithmRemainder(growth);
  let logarithm = growth - remainder;
  let thinning = material.gamma * logarithm * logarithm * exponentialRemainder(-material.gamma * logarithm);
  return 0.5 * material.mu * (remainder - p + thinning) + beyond;
}

/// The principal stresses over their stretches, as the part that pulls and the part that pushes.
fn splitStress(material: MembraneMaterial, squaredStretches: vec2f) -> vec4f {
  let D = max(squaredStretches.x * squaredStretches.y, LEAST_DETERMINANT);
  let inverses = squaredStretches.yx / D;
  if (material.model == PERIDYNAMIC_STRETCH) {
    return material.mu / 3.0 * vec4f(squaredStretches, inverses * inverses);
  }
  return material.mu * vec4f(1.0, 1.0, pow(D, -material.gamma) * inverses);
}

/// dPsi/dC, which is half of the second Piola-Kirchhoff stress.
fn lawSlope(law: Law, C: vec3f) -> vec3f {
  return vec3f(law.I, law.I, 0.0) + law.D * adjugate(C);
}

/// The second derivative of Psi at C, along A and B.
fn lawCurvature(law: Law, C: vec3f, A: vec3f, B: vec3f) -> f32 {
  let a = vec2f(A.x + A.y, contractPlane(adjugate(C), A));
  let b = vec2f(B.x + B.y, contractPlane(adjugate(C), B));
  let invariants = law.II * a.x * b.x + law.ID * (a.x * b.y + a.y * b.x) + law.DD * a.y * b.y;
  return invariants + law.D * contractPlane(adjugate(A), B);
}

/// The derivative of the small-strain energy, mu/4 |A|^2 + mu gamma/4 (tr A)^2, at a change of metric A.
fn linearSlope(material: MembraneMaterial, A: vec3f) -> vec3f {
  let dilatation = material.gamma * (A.x + A.y);
  return 0.5 * material.mu * (A + vec3f(dilatation, dilatation, 0.0));
}

/// The symmetric part of A^T B.
fn metric(A: Tangents, B: Tangents) -> vec3f {
  return vec3f(dot(A.u, B.u), dot(A.v, B.v), 0.5 * (dot(A.u, B.v) + dot(A.v, B.u)));
}

fn alongTangents(F: Tangents, x: vec2f) -> vec3f {
  return x.x * F.u + x.y * F.v;
}

/// F + y g^T
fn addBond(F: Tangents, y: vec3f, g: vec2f) -> Tangents {
  return Tangents(F.u + g.x * y, F.v + g.y * y);
}

fn timesPlane(A: vec3f, x: vec2f) -> vec2f {
  return A.xy * x + A.z * x.yx;
}

/// x x^T
fn squarePlane(x: vec2f) -> vec3f {
  return vec3f(x * x, x.x * x.y);
}

fn contractPlane(A: vec3f, B: vec3f) -> f32 {
  return A.x * B.x + A.y * B.y + 2.0 * A.z * B.z;
}

fn adjugate(A: vec3f) -> vec3f {
  return vec3f(A.y, A.x, -A.z);
}

fn heldDeterminant(C: vec3f) -> f32 {
  return max(C.x * C.y - C.z * C.z, LEAST_DETERMINANT);
}

/// The eigenvector of C with the larger eigenvalue.
fn majorAxis(C: vec3f) -> vec2f {
  let excess = 0.5 * (C.x - C.y);
  let radius = length(vec2f(excess, C.z));
  let axis = select(vec2f(C.z, radius - excess), vec2f(radius + excess, C.z), excess >= 0.0);
  return select(vec2f(1.0, 0.0), axis * inverseSqrt(dot(axis, axis) + TINY), radius > 1e-10);
}
