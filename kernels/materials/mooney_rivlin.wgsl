// Psi = C10 (c I1 - 3) + C01 (c^2 I2 - 3) + kappa/2 (J - 1)^2, with I1 = F : F and I2 = cof F : cof F. The shear modulus
// is 2 (C10 + C01), and `share` is the part of it that comes from C01.

import package::materials::isochoric::{
  bulkLaw, excessSquare, firstInvariantJet, isochoricFactor, isochoricJet, volumeJet
};
import package::materials::lame::{Lame};
import package::math::jets::{Jet, chainJet, productJet};
import package::math::matrix::{cofactor, contract, crossColumns, volumeRatio};

fn mooneyRivlinEnergy(lame: Lame, share: f32, F: mat3x3f) -> f32 {
  let J = volumeRatio(F);
  let shape = sqrt(isochoricFactor(J).value) * F;
  return 0.5 * lame.mu * mix(excessSquare(shape, J), excessSquare(cofactor(shape), J), share) + bulkLaw(lame, J).value;
}

/// dI2/dF = 2 (I1 F - F F^T F)
fn mooneyRivlinStress(lame: Lame, share: f32, F: mat3x3f) -> mat3x3f {
  let J = volumeRatio(F);
  let C = cofactor(F);
  let c = isochoricFactor(J);
  let I1 = contract(F, F);
  let first = lame.mu * (1.0 - share);
  let second = lame.mu * share * c.value;
  let tension = c.slope * (0.5 * first * I1 + second * contract(C, C)) + bulkLaw(lame, J).slope;
  return (c.value * (first + second * I1)) * F - F * ((c.value * second) * (transpose(F) * F)) + tension * C;
}

fn mooneyRivlinCurvature(lame: Lame, share: f32, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  let J = volumeJet(F, D, E);
  let c = isochoricJet(J);
  let C = cofactor(F);
  let alongD = cofactorChange(F, D);
  let alongE = cofactorChange(F, E);
  let both = contract(alongD, alongE) + contract(C, cofactorChange(D, E));
  let I2 = Jet(contract(C, C), 2.0 * contract(C, alongD), 2.0 * contract(C, alongE), 2.0 * both);
  let shear = mix(firstInvariantJet(c, F, D, E).de, productJet(productJet(c, c), I2).de, share);
  return 0.5 * lame.mu * shear + chainJet(bulkLaw(lame, J.value), J).de;
}

/// The derivative of cof at F along D.
fn cofactorChange(F: mat3x3f, D: mat3x3f) -> mat3x3f {
  return crossColumns(F, D) + crossColumns(D, F);
}
