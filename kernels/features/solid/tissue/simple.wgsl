// A fast path for *simple* tissue, such as liver and brain: models of I1 and J, with or without viscosity and nodal
// volumes, but with no fibres, muscle, pores or yield. It has the energy of `response.wgsl`, in half the time. The
// gradient stores its partial derivatives, so the curvature evaluates no law and reads no nodal volume.

import package::bodies::progress::{skipsSteadyTerms};
import package::features::solid::solid::{deformationAt, directionGradient, solids};
import package::features::solid::tissue::nodal_volumes::{hasNodalVolumes, nodalTension, recordRate};
import package::features::solid::tissue::tables::{elements, indexOf, isPinnedElement, isSimple, tetrahedronAt, tissues};
import package::features::solid::tissue::tissue::{recordLine, recordStress};
import package::features::solid::tissue::viscoelasticity::{
  easedVolume, easedWork, isViscous, recallRow, recalls, workJet
};
import package::materials::invariants::{modelPartials};
import package::materials::isochoric::{isochoricFactor, volumeJet};
import package::math::jets::{scaleLaw};
import package::math::matrix::{cofactor, contract, volumeRatio};
import package::math::symmetric::{Symmetric, blockMatrix};

/// One row for each element. It is packed in vectors, since on `cpu` every column is one more stream from memory.
struct Tangent {
  /// Z in pascals, with gamma and z in the last places.
  diagonal: vec4f,
  mixed: vec4f,
  /// The derivatives of the energy by I1 and by J, with Z : C held fixed; then c and its slope, times the easing's slope.
  slopes: vec4f,
  /// Its second derivatives: by I1 twice, by both, and by J twice. Last, the easing's curvature over its slope squared.
  curvatures: vec4f,
  /// The elastic energy's own derivative by J, in a viscous element.
  tension: f32,
}

var<storage, read_write> tangents: array<Tangent>;

/// At the start of a step, after `sumAverages`.
fn prepareTangent(index: u32, body: u32) {
  let row = tissues[body].tangents.start + index;
  let recall = recalls[recallRow(index, body)];
  tangents[row].diagonal = vec4f(recall.shearModulus * recall.sum.shear.diagonal, recall.instant);
  tangents[row].mixed = vec4f(recall.shearModulus * recall.sum.shear.mixed, recall.bulkModulus * recall.sum.tension);
}

@each(elements, solids.elements)
fn simpleTissueGradient(element: u32, body: u32) {
  if (skipsSteadyTerms(body) || !isSimple(body)) {
    return;
  }
  if (isPinnedElement(element, body)) {
    return;
  }
  let index = indexOf(element, body);
  let row = tissues[body].tangents.start + index;
  let F = deformationAt(tetrahedronAt(index, body), body);
  let J = volumeRatio(F);
  let c = isochoricFactor(J);
  var p = modelPartials(elements[element].elasticity, contract(F, F), J, c);
  if (hasNodalVolumes(body)) {
    p.j += nodalTension(index, body);
  }
  if (!isViscous(body)) {
    tangents[row].slopes = vec4f(p.i, p.j, 0.0, 0.0);
    tangents[row].curvatures = vec4f(p.ii, p.ij, p.jj, 0.0);
    recordStress(element, body, F, (2.0 * p.i) * F + p.j * cofactor(F));
    return;
  }
  tangents[row].tension = p.j;
  let diagonal = tangents[row].diagonal;
  let mixed = tangents[row].mixed;
  let gamma = diagonal.w;
  let Z = Symmetric(diagonal.xyz, mixed.xyz);
  let FZ = F * blockMatrix(Z);
  let work = 0.5 * contract(FZ, F);
  let easing = easedWork(Z, c.value * work);
  let eased = scaleLaw(c, easing.slope);
  let volume = scaleLaw(easedVolume(J), mixed.w);
  let slopes = gamma * vec2f(p.i, p.j) - vec2f(0.0, eased.slope * work + volume.slope);
  tangents[row].slopes = vec4f(slopes, eased.value, eased.slope);
  tangents[row].curvatures = vec4f(
    gamma * vec3f(p.ii, p.ij, p.jj) - vec3f(0.0, 0.0, eased.curvature * work + volume.curvature),
    easing.curvature / (easing.slope * easing.slope),
  );
  recordStress(element, body, F, (2.0 * slopes.x) * F - eased.value * FZ + slopes.y * cofactor(F));
}

/// A viscous element's `passiveStress`, where the gradient was last taken.
fn lastPassiveStress(index: u32, body: u32, F: mat3x3f) -> mat3x3f {
  let own = tangents[tissues[body].tangents.start + index];
  return (2.0 * own.slopes.x / own.diagonal.w) * F + own.tension * cofactor(F);
}

@each(elements, solids.elements)
fn measureSimpleTissueLines(element: u32, body: u32) {
  if (skipsSteadyTerms(body) || !isSimple(body)) {
    return;
  }
  if (isPinnedElement(element, body)) {
    return;
  }
  let index = indexOf(element, body);
  let F = deformationAt(tetrahedronAt(index, body), body);
  let D = directionGradient(tetrahedronAt(index, body), body);
  let row = tissues[body].tangents.start + index;
  let J = volumeJet(F, D, D);
  let rate = 2.0 * contract(F, D);
  let slopes = tangents[row].slopes;
  let curvatures = tangents[row].curvatures;
  var curvature = dot(curvatures.xyz, vec3f(rate * rate, 2.0 * rate * J.d, J.d * J.d))
    + dot(slopes.xy, vec2f(2.0 * contract(D, D), J.de));
  var gamma = 1.0;
  if (isViscous(body)) {
    let diagonal = tangents[row].diagonal;
    gamma = diagonal.w;
    let work = workJet(Symmetric(diagonal.xyz, tangents[row].mixed.xyz), F, D);
    let power = slopes.z * work.d + slopes.w * J.d * work.value;
    curvature -= 2.0 * slopes.w * J.d * work.d + slopes.z * work.de + curvatures.w * power * power;
  }
  if (hasNodalVolumes(body)) {
    recordRate(index, body, J, gamma);
  }
  recordLine(element, body, F, D, curvature);
}
