// Psi = mu/2 (F : F - 3) - mu ln J + lambda/2 (ln J)^2.

import package::materials::lame::{Lame};
import package::materials::stable_neo_hookean::{distortion};
import package::materials::volume::{logarithmicEnergy, logarithmicLaw, volumeLawCurvature, volumeLawStress};
import package::math::matrix::{contract, volumeRatio};

fn neoHookeanEnergy(lame: Lame, F: mat3x3f) -> f32 {
  return lame.mu * distortion(F) + logarithmicEnergy(volumeRatio(F), lame.mu, lame.lambda);
}

fn neoHookeanStress(lame: Lame, F: mat3x3f) -> mat3x3f {
  return lame.mu * F + volumeLawStress(logarithmicLaw(volumeRatio(F), lame.mu, lame.lambda), F);
}

fn neoHookeanCurvature(lame: Lame, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  return lame.mu * contract(D, E) + volumeLawCurvature(logarithmicLaw(volumeRatio(F), lame.mu, lame.lambda), F, D, E);
}
