// The sum of an element's features. The *passive* part is the one that relaxes: the matrix, the fibres and the nodal
// volumes' bulk. Muscle, and a porous element's skeleton and fluid, act in parallel with it.

import package::features::solid::tissue::fibers::{
  Muscle, activations, directedCurvature, directedStress, fiberInvariant, fiberLaw, fibers, muscleLaw, muscles
};
import package::features::solid::tissue::matrix::{isPorous, matrixCurvature, matrixEnergy, matrixStress, skeletonLaw};
import package::features::solid::tissue::nodal_volumes::{hasNodalVolumes, nodalTension, recordRate};
import package::features::solid::tissue::tables::{rowAt, tissues};
import package::features::solid::tissue::viscoelasticity::{
  instantShare, isViscous, lastingShare, recalledCurvature, recalledStress
};
import package::materials::isochoric::{isochoricJet, volumeJet};
import package::math::jets::{Law, chainJet};
import package::math::matrix::{cofactor, volumeRatio};

fn passiveStress(index: u32, body: u32, F: mat3x3f) -> mat3x3f {
  var P = matrixStress(index, body, F);
  for (var family = 0u; family < tissues[body].fibers.count; family++) {
    let fiber = fibers[rowAt(tissues[body].fibers, family, index, body)];
    P += directedStress(fiberLaw(fiber, fiberInvariant(fiber.direction, F)), fiber.direction, F);
  }
  if (hasNodalVolumes(body) && !isPorous(index, body)) {
    P += nodalTension(index, body) * cofactor(F);
  }
  return P;
}

fn tissueStress(index: u32, body: u32, F: mat3x3f) -> mat3x3f {
  var P = passiveStress(index, body, F);
  if (isViscous(body)) {
    P = instantShare(index, body) * P - recalledStress(index, body, F);
  }
  if (tissues[body].muscles.count > 0u) {
    let muscle = muscles[tissues[body].muscles.start + index];
    P += directedStress(activeLaw(muscle, body, F), muscle.direction, F);
  }
  if (isPorous(index, body)) {
    P += (skeletonLaw(index, body, volumeRatio(F)).slope + nodalTension(index, body)) * cofactor(F);
  }
  return P;
}

/// The second derivative along D. It also records the nodal volumes' rates.
fn tissueCurvature(index: u32, body: u32, F: mat3x3f, D: mat3x3f) -> f32 {
  let J = volumeJet(F, D, D);
  let c = isochoricJet(J);
  let instant = instantShare(index, body);
  var curvature = matrixCurvature(index, body, J, F, D);
  for (var family = 0u; family < tissues[body].fibers.count; family++) {
    let fiber = fibers[rowAt(tissues[body].fibers, family, index, body)];
    curvature += directedCurvature(fiberLaw(fiber, fiberInvariant(fiber.direction, F)), fiber.direction, c, F, D);
  }
  curvature *= instant;
  if (isViscous(body)) {
    curvature -= recalledCurvature(index, body, J, c, F, D);
  }
  if (tissues[body].muscles.count > 0u) {
    let muscle = muscles[tissues[body].muscles.start + index];
    curvature += directedCurvature(activeLaw(muscle, body, F), muscle.direction, c, F, D);
  }
  if (hasNodalVolumes(body)) {
    var share = instant;
    if (isPorous(index, body)) {
      share = 1.0;
      curvature += chainJet(skeletonLaw(index, body, J.value), J).de;
    }
    curvature += share * nodalTension(index, body) * J.de;
    recordRate(index, body, J, share);
  }
  return curvature;
}

/// The energy density that the element would keep once relaxed, without its nodal volumes.
fn tissueDensity(index: u32, body: u32, F: mat3x3f) -> f32 {
  var energy = matrixEnergy(index, body, F);
  for (var family = 0u; family < tissues[body].fibers.count; family++) {
    let fiber = fibers[rowAt(tissues[body].fibers, family, index, body)];
    energy += fiberLaw(fiber, fiberInvariant(fiber.direction, F)).value;
  }
  energy *= lastingShare(index, body);
  if (isPorous(index, body)) {
    energy += skeletonLaw(index, body, volumeRatio(F)).value;
  }
  return energy;
}

fn activeLaw(muscle: Muscle, body: u32, F: mat3x3f) -> Law {
  let activation = activations[tissues[body].activations + muscle.channel];
  return muscleLaw(muscle, activation, fiberInvariant(muscle.direction, F));
}
