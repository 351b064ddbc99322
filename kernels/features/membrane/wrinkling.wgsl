// A real sheet buckles under slight compression, in wrinkles finer than a mesh can show. Flat elements cannot, so
// they would prop each other up like creased paper. Past the strain at which a plate of an element's size buckles,
// most of the energy that tension-field theory would release is therefore taken away:
//
//   W = E'/2 min(e2 + nu e1, 0)^2 + E/2 min(e1, 0)^2,   E' = E / (1 - nu^2)
//
// where e1 >= e2 are the principal Green strains plus the buckling strain.

import package::features::membrane::laws::{MembraneMaterial, majorAxis, squarePlane, timesPlane};

/// The share of W that is released. The rest keeps the energy strictly convex, and elements from collapsing.
const RELEASED = 0.9;

struct Wrinkles {
  /// The direction of e1.
  axis: vec2f,
  /// dW/de1 and dW/de2.
  stresses: vec2f,
  /// The moduli of W's two terms where they act, and its shear modulus.
  moduli: vec3f,
  poissonRatio: f32,
  /// W
  energy: f32,
}

fn wrinklesAt(material: MembraneMaterial, C: vec3f, bucklingStrain: f32) -> Wrinkles {
  let nu = material.gamma / (1.0 + material.gamma);
  let mean = 0.25 * (C.x + C.y) - 0.5 + bucklingStrain;
  let spread = 0.5 * length(vec2f(0.5 * (C.x - C.y), C.z));
  let excess = vec2f((mean - spread) + nu * (mean + spread), mean + spread);
  let moduli = select(vec2f(0.0), 2.0 * material.mu * vec2f(1.0 + material.gamma, 1.0 + nu), excess < vec2f(0.0));
  let forces = moduli * excess;
  let stresses = vec2f(nu * forces.x + forces.y, forces.x);
  // (dW/de1 - dW/de2) / (e1 - e2), which tends to 2 mu in a slack element.
  let shear = select((stresses.x - stresses.y) / (2.0 * spread + 1e-20), 2.0 * material.mu, excess.y < 0.0);
  return Wrinkles(majorAxis(C), stresses, vec3f(moduli, shear), nu, 0.5 * dot(forces, excess));
}

/// What wrinkling adds to Psi.
fn wrinkleEnergy(wrinkles: Wrinkles) -> f32 {
  return -RELEASED * wrinkles.energy;
}

/// What it adds to dPsi/dC.
fn wrinkleSlope(wrinkles: Wrinkles) -> vec3f {
  let along = squarePlane(wrinkles.axis);
  return -0.5 * RELEASED * (wrinkles.stresses.x * along + wrinkles.stresses.y * (vec3f(1.0, 1.0, 0.0) - along));
}

/// What it adds to the second derivative, along the changes of metric A and B.
fn wrinkleCurvature(wrinkles: Wrinkles, A: vec3f, B: vec3f) -> f32 {
  return -0.25 * RELEASED * dot(wrinkles.moduli * vec3f(1.0, 1.0, 2.0), modesOf(wrinkles, A) * modesOf(wrinkles, B));
}

fn modesOf(wrinkles: Wrinkles, A: vec3f) -> vec3f {
  let turned = timesPlane(A, wrinkles.axis);
  let first = dot(turned, wrinkles.axis);
  let shear = turned.y * wrinkles.axis.x - turned.x * wrinkles.axis.y;
  return vec3f((A.x + A.y - first) + wrinkles.poissonRatio * first, first, shear);
}
