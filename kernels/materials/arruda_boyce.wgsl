// The eight-chain model in five terms, as the liver of Marchesseau, Heimann, Chatelin, Willinger and Delingette 2010 has
// it: Psi = mu_0 sum_k c_k n^(k - 1) (i^k - 3^k) + kappa/2 (J - 1)^2, with i = c F : F and n = 1 / (locking stretch)^2.
// mu_0 is chosen so that the shear modulus at rest is mu.

import package::materials::isochoric::{
  bulkLaw, excessSquare, firstInvariantJet, isochoricFactor, isochoricJet, volumeJet
};
import package::materials::lame::{Lame};
import package::math::jets::{Law, chainJet, continued, scaleLaw};
import package::math::matrix::{cofactor, contract, volumeRatio};

fn arrudaBoyceEnergy(lame: Lame, n: f32, F: mat3x3f) -> f32 {
  let J = volumeRatio(F);
  let excess = excessSquare(sqrt(isochoricFactor(J).value) * F, J);
  return chainLaw(lame.mu, n, excess).value + bulkLaw(lame, J).value;
}

fn arrudaBoyceStress(lame: Lame, n: f32, F: mat3x3f) -> mat3x3f {
  let J = volumeRatio(F);
  let c = isochoricFactor(J);
  let I1 = contract(F, F);
  let slope = chainLaw(lame.mu, n, c.value * I1 - 3.0).slope;
  return (2.0 * slope * c.value) * F + (slope * c.slope * I1 + bulkLaw(lame, J).slope) * cofactor(F);
}

fn arrudaBoyceCurvature(lame: Lame, n: f32, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  let J = volumeJet(F, D, E);
  let i = firstInvariantJet(isochoricJet(J), F, D, E);
  return chainJet(chainLaw(lame.mu, n, i.value - 3.0), i).de + chainJet(bulkLaw(lame, J.value), J).de;
}

/// n i is 3 where the chains lock. Beyond twice that, the series goes on as a parabola, which f32 can hold.
const LONGEST_CHAIN = 6.0;

/// The first part of Psi, as a function of i - 3.
fn chainLaw(mu: f32, n: f32, excess: f32) -> Law {
  let held = min(excess, LONGEST_CHAIN / n - 3.0);
  let rest = 3.0 * n;
  let x = rest + n * held;
  let c = vec4f(1.0 / 20.0, 11.0 / 1050.0, 19.0 / 7000.0, 519.0 / 673750.0);
  // The series over x - rest, by synthetic division, so that nothing cancels near rest.
  let q3 = c.z + rest * c.w;
  let q2 = c.y + rest * q3;
  let q1 = c.x + rest * q2;
  let value = held * (0.5 + rest * q1 + x * (q1 + x * (q2 + x * (q3 + x * c.w))));
  let curvature = n * (2.0 * c.x + x * (6.0 * c.y + x * (12.0 * c.z + x * (20.0 * c.w))));
  let law = Law(value, seriesSlope(c, x), curvature);
  return scaleLaw(continued(law, excess - held), 0.5 * mu / seriesSlope(c, rest));
}

fn seriesSlope(c: vec4f, x: f32) -> f32 {
  return 0.5 + x * (2.0 * c.x + x * (3.0 * c.y + x * (4.0 * c.z + x * (5.0 * c.w))));
}
