// Kelvin-Voigt damping: Psi = mu |G|^2 + lambda/2 (tr G)^2, where G = (F^T F - F_n^T F_n)/2 is the step's change of
// Green strain and the constants are the elastic ones times damping / h. No rigid motion, however large, changes G.

import package::materials::lame::{Lame};
import package::math::matrix::{contract, diagonalMatrix, trace};

fn viscousStress(lame: Lame, F: mat3x3f, before: mat3x3f) -> mat3x3f {
  return F * secondStress(lame, strainChange(F, before));
}

fn viscousCurvature(lame: Lame, F: mat3x3f, before: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  let material = contract(secondStress(lame, symmetricProduct(F, D)), symmetricProduct(F, E));
  return material + contract(secondStress(lame, strainChange(F, before)), transpose(D) * E);
}

/// G, factored so that a small change is not lost in the difference of two squares.
fn strainChange(F: mat3x3f, before: mat3x3f) -> mat3x3f {
  return symmetricProduct(0.5 * (F + before), F - before);
}

fn symmetricProduct(A: mat3x3f, B: mat3x3f) -> mat3x3f {
  let product = transpose(A) * B;
  return 0.5 * (product + transpose(product));
}

fn secondStress(lame: Lame, strain: mat3x3f) -> mat3x3f {
  return (2.0 * lame.mu) * strain + diagonalMatrix(vec3f(lame.lambda * trace(strain)));
}
