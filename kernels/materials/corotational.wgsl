// Linear elasticity in the element's rotated frame: Psi = mu |S - I|^2 + lambda/2 tr(S - I)^2 with F = R S. Its
// gradient is the corotational force R K (R^T x - X) of Bui, Tomar and Bordas 2018.

import package::materials::arap::{rigidityCurvature, rigidityEnergy, rigidityStress};
import package::materials::lame::{Lame};
import package::math::matrix::{contract};
import package::math::polar::{Polar, rotationCurvature};

fn corotationalEnergy(lame: Lame, F: mat3x3f, polar: Polar) -> f32 {
  return rigidityEnergy(lame.mu, polar) + 0.5 * lame.lambda * dilatation(polar) * dilatation(polar);
}

fn corotationalStress(lame: Lame, F: mat3x3f, polar: Polar) -> mat3x3f {
  return rigidityStress(lame.mu, F, polar) + (lame.lambda * dilatation(polar)) * polar.rotation;
}

fn corotationalCurvature(lame: Lame, F: mat3x3f, polar: Polar, D: mat3x3f, E: mat3x3f) -> f32 {
  let R = polar.rotation;
  let volumetric = contract(R, D) * contract(R, E) + dilatation(polar) * rotationCurvature(polar, D, E);
  return rigidityCurvature(lame.mu, polar, D, E) + lame.lambda * volumetric;
}

fn dilatation(polar: Polar) -> f32 {
  return dot(polar.stretches - 1.0, vec3f(1.0));
}
