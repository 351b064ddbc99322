// Psi = mu |F - R|^2 + lambda/2 (J - 1)^2 (Stomakhin, Howes, Schroeder and Teran 2012).

import package::materials::arap::{rigidityCurvature, rigidityEnergy, rigidityStress};
import package::materials::lame::{Lame};
import package::materials::volume::{VolumeLaw, volumeLawCurvature, volumeLawStress};
import package::math::matrix::{volumeRatio};
import package::math::polar::{Polar};

fn fixedCorotatedEnergy(lame: Lame, F: mat3x3f, polar: Polar) -> f32 {
  let swelling = volumeRatio(F) - 1.0;
  return rigidityEnergy(lame.mu, polar) + 0.5 * lame.lambda * swelling * swelling;
}

fn fixedCorotatedStress(lame: Lame, F: mat3x3f, polar: Polar) -> mat3x3f {
  return rigidityStress(lame.mu, F, polar) + volumeLawStress(quadraticLaw(lame, F), F);
}

fn fixedCorotatedCurvature(lame: Lame, F: mat3x3f, polar: Polar, D: mat3x3f, E: mat3x3f) -> f32 {
  return rigidityCurvature(lame.mu, polar, D, E) + volumeLawCurvature(quadraticLaw(lame, F), F, D, E);
}

fn quadraticLaw(lame: Lame, F: mat3x3f) -> VolumeLaw {
  return VolumeLaw(lame.lambda * (volumeRatio(F) - 1.0), lame.lambda);
}
