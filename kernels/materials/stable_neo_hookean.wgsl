// Psi = mu/2 (F : F - 3) - mu (J - 1) + (lambda + mu)/2 (J - 1)^2, after Smith, de Goes and Kim 2018.
// With lambda alone in the last term, Poisson's ratio would come out too low.

import package::materials::lame::{Lame};
import package::materials::volume::{VolumeLaw, volumeLawCurvature, volumeLawStress};
import package::math::matrix::{cofactor, contract, diagonalMatrix, trace, volumeRatio};

fn stableNeoHookeanEnergy(lame: Lame, F: mat3x3f) -> f32 {
  let swelling = volumeRatio(F) - 1.0;
  return lame.mu * distortion(F) + 0.5 * (lame.lambda + lame.mu) * swelling * swelling;
}

fn stableNeoHookeanStress(lame: Lame, F: mat3x3f) -> mat3x3f {
  return lame.mu * F + volumeLawStress(stableLaw(lame, volumeRatio(F)), F);
}

fn stableNeoHookeanCurvature(lame: Lame, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  return lame.mu * contract(D, E) + volumeLawCurvature(stableLaw(lame, volumeRatio(F)), F, D, E);
}

fn stableLaw(lame: Lame, J: f32) -> VolumeLaw {
  let bulk = lame.lambda + lame.mu;
  return VolumeLaw(bulk * (J - 1.0) - lame.mu, bulk);
}

/// (F : F - 3)/2 - (J - 1), whose two parts cancel to first order. With A = F^T F - I and J^2 = det(I + A), it is
/// ((J - 1)^2 - tr cof A - det A)/2, whose parts are all of second order or more.
fn distortion(F: mat3x3f) -> f32 {
  let A = transpose(F) * F - diagonalMatrix(vec3f(1.0));
  let swelling = volumeRatio(F) - 1.0;
  if (contract(A, A) > 1.0) {
    // Far from rest it is this form that cancels, in the sixth power of the stretch.
    return 0.5 * trace(A) - swelling;
  }
  return 0.5 * (swelling * swelling - trace(cofactor(A)) - volumeRatio(A));
}
