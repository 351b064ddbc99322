// Psi = mu |G|^2 + lambda/2 (tr G)^2, with G = (F^T F - I)/2. G cannot tell an element from its mirror image, and the
// model softens as it is squeezed, so the crushing law pushes it back out.

import package::materials::isochoric::{crushingLaw, volumeJet};
import package::materials::lame::{Lame};
import package::materials::viscosity::{secondStress, strainChange, viscousCurvature, viscousStress};
import package::math::jets::{Law, chainJet};
import package::math::matrix::{cofactor, contract, diagonalMatrix, volumeRatio};

fn stVenantKirchhoffEnergy(lame: Lame, F: mat3x3f) -> f32 {
  let G = strainChange(F, diagonalMatrix(vec3f(1.0)));
  return 0.5 * contract(secondStress(lame, G), G) + guardLaw(lame, volumeRatio(F)).value;
}

fn stVenantKirchhoffStress(lame: Lame, F: mat3x3f) -> mat3x3f {
  return viscousStress(lame, F, diagonalMatrix(vec3f(1.0))) + guardLaw(lame, volumeRatio(F)).slope * cofactor(F);
}

fn stVenantKirchhoffCurvature(lame: Lame, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  let J = volumeJet(F, D, E);
  return viscousCurvature(lame, F, diagonalMatrix(vec3f(1.0)), D, E) + chainJet(guardLaw(lame, J.value), J).de;
}

fn guardLaw(lame: Lame, J: f32) -> Law {
  return crushingLaw(J, 0.25 * (lame.lambda + 2.0 * lame.mu));
}
