// The isotropic material between an element's fibres. As a rule it is the model at F. In a plastic or porous element
// it is *split*: the model sees only the elastic change of shape, A = sqrt(c) F F_p^-1, and volume has a law of its own.

import package::features::solid::tissue::plasticity::{commitFlow, flowAt, isPlastic, plasticInverse};
import package::features::solid::tissue::tables::{elasticityAt, tissues};
import package::materials::isochoric::{CRUSHED, CRUSHING, crushingLaw, isochoricFactor};
import package::materials::models::{modelCurvature, modelEnergy, modelStress};
import package::materials::volume::{entropicLaw};
import package::math::jets::{Jet, Law, addLaws, chainJet, scaleLaw};
import package::math::matrix::{cofactor, contract, volumeRatio};

struct Split {
  /// In pascals. Zero in an element that is not split.
  bulkModulus: f32,
  /// Of a porous element: f, the share of its volume that is fluid at rest, and the J* below which it is compacted.
  fluidFraction: f32,
  compaction: f32,
  /// The model's stress and energy at A, as `matrixStress` last found them.
  stress: mat3x3f,
  energy: f32,
}

var<storage, read_write> splits: array<Split>;

fn splitRow(index: u32, body: u32) -> u32 {
  return tissues[body].splits.start + index;
}

fn isSplit(index: u32, body: u32) -> bool {
  return tissues[body].splits.count > 0u && splits[splitRow(index, body)].bulkModulus > 0.0;
}

fn isPorous(index: u32, body: u32) -> bool {
  return tissues[body].splits.count > 0u && splits[splitRow(index, body)].fluidFraction > 0.0;
}

/// sqrt c. In a crushed element c levels off: the model may apply a c of its own to A, and the two would overflow.
fn shapeFactor(J: f32) -> Law {
  let depth = max(CRUSHED - J, 0.0);
  let fading = 1.0 / (1.0 + depth * (2.0 / CRUSHED));
  var c = isochoricFactor(max(J, CRUSHED));
  if (depth > 0.0) {
    let slope = c.slope * fading * fading;
    c = Law(c.value - c.slope * depth * fading, slope, (4.0 / CRUSHED) * slope * fading);
  }
  let root = sqrt(c.value);
  let slope = 0.5 * c.slope / root;
  return Law(root, slope, (0.5 * c.curvature - slope * slope) / root);
}

/// The deformation gradient that is passed to the model.
fn elasticPart(index: u32, body: u32, F: mat3x3f) -> mat3x3f {
  if (!isSplit(index, body)) {
    return F;
  }
  return shapeFactor(volumeRatio(F)).value * (F * plasticInverse(index, body));
}

/// Of a split element: kappa/2 (J - 1)^2 unless it is porous, and the crushing law.
fn solidVolumeLaw(index: u32, body: u32, J: f32) -> Law {
  let kappa = select(splits[splitRow(index, body)].bulkModulus, 0.0, isPorous(index, body));
  let quadratic = scaleLaw(Law(0.5 * (J - 1.0) * (J - 1.0), J - 1.0, 1.0), kappa);
  return addLaws(quadratic, crushingLaw(J, CRUSHING * elasticityAt(index, body).lame.mu));
}

/// The drained skeleton of a porous element: K0 f^2 (J* ln J* - J* + 1), where J* = (J - 1 + f) / f is the volume ratio
/// of its pores (Marchesseau, Heimann, Chatelin, Willinger and Delingette 2010).
fn skeletonLaw(index: u32, body: u32, J: f32) -> Law {
  let split = splits[splitRow(index, body)];
  let f = split.fluidFraction;
  let law = scaleLaw(entropicLaw(1.0 + (J - 1.0) / f, split.compaction), split.bulkModulus);
  return Law(f * f * law.value, f * law.slope, law.curvature);
}

/// Only valid between steps, when no element is beyond its yield stress.
fn matrixEnergy(index: u32, body: u32, F: mat3x3f) -> f32 {
  var energy = modelEnergy(elasticityAt(index, body), elasticPart(index, body, F));
  if (isSplit(index, body)) {
    energy += solidVolumeLaw(index, body, volumeRatio(F)).value;
  }
  return energy;
}

fn matrixStress(index: u32, body: u32, F: mat3x3f) -> mat3x3f {
  let elasticity = elasticityAt(index, body);
  let A = elasticPart(index, body, F);
  let P = modelStress(elasticity, A);
  if (!isSplit(index, body)) {
    return P;
  }
  var energy = 0.0;
  if (isPlastic(body)) {
    energy = modelEnergy(elasticity, A);
  }
  splits[splitRow(index, body)].stress = P;
  splits[splitRow(index, body)].energy = energy;
  let J = volumeRatio(F);
  let s = shapeFactor(J);
  let kept = flowAt(index, body, elasticity.lame.mu, energy).law.slope;
  let tension = kept * (s.slope / s.value) * contract(P, A) + solidVolumeLaw(index, body, J).slope;
  return (kept * s.value) * (P * transpose(plasticInverse(index, body))) + tension * cofactor(F);
}

/// The share of its elastic shear stress that plastic flow leaves, after `matrixStress`.
fn keptShare(index: u32, body: u32) -> f32 {
  if (!isSplit(index, body)) {
    return 1.0;
  }
  return flowAt(index, body, elasticityAt(index, body).lame.mu, splits[splitRow(index, body)].energy).law.slope;
}

/// The second derivative along D, after `matrixStress`. Plastic flow takes away a part, but only while the element goes
/// on flowing. A direction that unloads it keeps that part, or its step would overshoot.
fn matrixCurvature(index: u32, body: u32, J: Jet, F: mat3x3f, D: mat3x3f) -> f32 {
  let elasticity = elasticityAt(index, body);
  var A = F;
  var change = D;
  // The model's energy along the path of A, which is curved, with all but the model's own second derivative.
  var w = Jet();
  if (isSplit(index, body)) {
    let split = splits[splitRow(index, body)];
    let s = chainJet(shapeFactor(J.value), J);
    let Fe = F * plasticInverse(index, body);
    let De = D * plasticInverse(index, body);
    A = s.value * Fe;
    change = s.value * De + s.d * Fe;
    let slope = contract(split.stress, change);
    w = Jet(split.energy, slope, slope, 2.0 * s.d * contract(split.stress, De) + s.de * contract(split.stress, Fe));
  }
  let curvature = modelCurvature(elasticity, A, change, change);
  if (!isSplit(index, body)) {
    return curvature;
  }
  let flow = flowAt(index, body, elasticity.lame.mu, w.value).law;
  let volumetric = chainJet(solidVolumeLaw(index, body, J.value), J).de;
  return flow.slope * (curvature + w.de) + flow.curvature * max(w.d, 0.0) * w.d + volumetric;
}

/// At the end of a step, after `matrixStress`. A crushed element's change of shape means little, so it keeps none.
fn finishMatrix(index: u32, body: u32, F: mat3x3f) {
  if (isPlastic(body) && isSplit(index, body) && volumeRatio(F) > CRUSHED) {
    let flow = flowAt(index, body, elasticityAt(index, body).lame.mu, splits[splitRow(index, body)].energy);
    if (flow.strain > 0.0) {
      commitFlow(index, body, flow, elasticPart(index, body, F));
    }
  }
}
