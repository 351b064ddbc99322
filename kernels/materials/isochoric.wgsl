// Invariants of shape alone, c g(F) with c = J^(-2/3), and the volume law that goes with them (Zhang, "A direct
// Jacobian total Lagrangian explicit dynamics finite element algorithm").

import package::materials::lame::{Lame};
import package::materials::stable_neo_hookean::{distortion};
import package::math::jets::{Jet, Law, addLaws, chainJet, productJet};
import package::math::matrix::{cofactor, contract, volumeCurvature, volumeRatio};

/// Below this volume ratio c goes on along its tangent, so it survives inversion, and `crushingLaw` sets in.
const CRUSHED = 0.4;

/// c(J)
fn isochoricFactor(J: f32) -> Law {
  let held = max(J, CRUSHED);
  let inverse = 1.0 / held;
  let c = exp2((-2.0 / 3.0) * log2(held));
  let slope = (-2.0 / 3.0) * c * inverse;
  return Law(c + slope * (J - held), slope, select((-5.0 / 3.0) * slope * inverse, 0.0, J < CRUSHED));
}

fn volumeJet(F: mat3x3f, D: mat3x3f, E: mat3x3f) -> Jet {
  let C = cofactor(F);
  return Jet(volumeRatio(F), contract(C, D), contract(C, E), volumeCurvature(F, D, E));
}

fn isochoricJet(J: Jet) -> Jet {
  return chainJet(isochoricFactor(J.value), J);
}

/// c F : F
fn firstInvariantJet(c: Jet, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> Jet {
  return productJet(c, Jet(contract(F, F), 2.0 * contract(F, D), 2.0 * contract(F, E), 2.0 * contract(D, E)));
}

/// M : M - 3, without cancellation, for an M that has the volume of the identity unless J is crushed.
fn excessSquare(M: mat3x3f, J: f32) -> f32 {
  return select(2.0 * distortion(M), contract(M, M) - 3.0, J < CRUSHED);
}

/// stiffness (1 - J / CRUSHED)^3 below that ratio. Without it, an energy of shape alone would be least at F = 0.
fn crushingLaw(J: f32, stiffness: f32) -> Law {
  let u = max(1.0 - J * (1.0 / CRUSHED), 0.0);
  let k = stiffness * u;
  return Law(k * u * u, (-3.0 / CRUSHED) * k * u, (6.0 / (CRUSHED * CRUSHED)) * k);
}

/// In shear moduli: enough for the energy to rise monotonically as an element shrinks from rest to a point.
const CRUSHING = 2.0;

/// kappa/2 (J - 1)^2 with kappa = lambda + 2/3 mu, and the crushing law.
fn bulkLaw(lame: Lame, J: f32) -> Law {
  let kappa = lame.lambda + (2.0 / 3.0) * lame.mu;
  let slope = kappa * (J - 1.0);
  return addLaws(Law(0.5 * slope * (J - 1.0), slope, kappa), crushingLaw(J, CRUSHING * lame.mu));
}
