// Energies f(J) of the volume ratio alone, which several models share.

import package::math::jets::{Law, continued};
import package::math::matrix::{cofactor, contract, volumeCurvature};
import package::math::remainders::{logarithmRemainder};

/// A function of J at one point, by its first two derivatives.
struct VolumeLaw {
  slope: f32,
  curvature: f32,
}

/// f' cof F
fn volumeLawStress(law: VolumeLaw, F: mat3x3f) -> mat3x3f {
  return law.slope * cofactor(F);
}

/// f'' (cof F : D)(cof F : E) + f' d2J[D, E]
fn volumeLawCurvature(law: VolumeLaw, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  let C = cofactor(F);
  return law.curvature * contract(C, D) * contract(C, E) + law.slope * volumeCurvature(F, D, E);
}

/// Below this volume ratio a logarithmic law goes on as its Taylor parabola, so it survives inversion.
const LEAST_LOGARITHMIC_VOLUME = 0.2;

/// f = -mu ln J + lambda/2 (ln J)^2
fn logarithmicLaw(J: f32, mu: f32, lambda: f32) -> VolumeLaw {
  let held = max(J, LEAST_LOGARITHMIC_VOLUME);
  let pressure = lambda * log(held) - mu;
  let curvature = (lambda - pressure) / (held * held);
  return VolumeLaw(pressure / held + curvature * (J - held), curvature);
}

/// f + mu (J - 1) for that law, which is of second order near rest.
fn logarithmicEnergy(J: f32, mu: f32, lambda: f32) -> f32 {
  let held = max(J, LEAST_LOGARITHMIC_VOLUME);
  let remainder = logarithmRemainder(held - 1.0);
  let logarithm = (held - 1.0) - remainder;
  let law = logarithmicLaw(held, mu, lambda);
  let beyond = (J - held) * (law.slope + mu + 0.5 * law.curvature * (J - held));
  return mu * remainder + 0.5 * lambda * logarithm * logarithm + beyond;
}

/// x ln x - x + 1, whose slope is ln x, continued below `least` as its Taylor parabola.
fn entropicLaw(x: f32, least: f32) -> Law {
  let held = max(x, least);
  let change = held - 1.0;
  let remainder = logarithmRemainder(change);
  return continued(Law(change * change - held * remainder, change - remainder, 1.0 / held), x - held);
}
