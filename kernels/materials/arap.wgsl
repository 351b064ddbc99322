// As rigid as possible: Psi = mu |F - R|^2 + lambda/2 (ln J)^2. The classic energy is the first term, whose
// Poisson's ratio is 0; the second vanishes there and supplies any other ratio.

import package::materials::lame::{Lame};
import package::materials::volume::{logarithmicEnergy, logarithmicLaw, volumeLawCurvature, volumeLawStress};
import package::math::matrix::{contract, volumeRatio};
import package::math::polar::{Polar, rotationCurvature};

fn arapEnergy(lame: Lame, F: mat3x3f, polar: Polar) -> f32 {
  return rigidityEnergy(lame.mu, polar) + logarithmicEnergy(volumeRatio(F), 0.0, lame.lambda);
}

fn arapStress(lame: Lame, F: mat3x3f, polar: Polar) -> mat3x3f {
  let law = logarithmicLaw(volumeRatio(F), 0.0, lame.lambda);
  return rigidityStress(lame.mu, F, polar) + volumeLawStress(law, F);
}

fn arapCurvature(lame: Lame, F: mat3x3f, polar: Polar, D: mat3x3f, E: mat3x3f) -> f32 {
  let law = logarithmicLaw(volumeRatio(F), 0.0, lame.lambda);
  return rigidityCurvature(lame.mu, polar, D, E) + volumeLawCurvature(law, F, D, E);
}

/// mu |F - R|^2 and its derivatives, which the corotated models share.
fn rigidityEnergy(mu: f32, polar: Polar) -> f32 {
  return mu * dot(polar.stretches - 1.0, polar.stretches - 1.0);
}

fn rigidityStress(mu: f32, F: mat3x3f, polar: Polar) -> mat3x3f {
  return (2.0 * mu) * (F - polar.rotation);
}

fn rigidityCurvature(mu: f32, polar: Polar, D: mat3x3f, E: mat3x3f) -> f32 {
  return 2.0 * mu * (contract(D, E) - rotationCurvature(polar, D, E));
}
