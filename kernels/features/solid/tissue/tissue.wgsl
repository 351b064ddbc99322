// The term's kernels. Forces depend on the nodal volumes, so the gradient takes three passes: `measureSwelling`,
// `measureNodalVolumes` and `tissueGradient`. The curvature is `measureTissueLines` plus `nodalVolumeCurvature`.

import package::bodies::bodies::{bodies};
import package::bodies::progress::{Line, isDone, noLine, progress, quadraticLine};
import package::features::solid::solid::{
  aggregateGradient, currentDeformation, deformationAt, directionGradient, elasticBlock, prepareTetrahedron, solids,
  strainStepLimit, tetrahedra, turningQuartic, viscosityOf, weightOf, writeGradients
};
import package::features::solid::tissue::fibers::{fiberInvariant, fiberLaw, fibers, muscles, stringBlock};
import package::features::solid::tissue::matrix::{finishMatrix};
import package::features::solid::tissue::nodal_volumes::{hasNodalVolumes, preparePinnedShare};
import package::features::solid::tissue::plasticity::{isPlastic};
import package::features::solid::tissue::response::{
  activeLaw, passiveStress, tissueCurvature, tissueDensity, tissueStress
};
import package::features::solid::tissue::simple::{prepareTangent};
import package::features::solid::tissue::tables::{
  elements, indexOf, isPinnedElement, isSimple, rowAt, tetrahedronAt, tissues
};
import package::features::solid::tissue::viscoelasticity::{instantShare, isViscous, sumAverages, updateAverages};
import package::materials::lame::{Lame};
import package::materials::viscosity::{viscousCurvature, viscousStress};
import package::math::matrix::{cofactor};
import package::math::symmetric::{addBlocks, scaleBlock};
import package::terms::aggregates::{wantsBlocks};
import package::terms::energy::{energies};
import package::terms::slots::{slots};

@each(elements, solids.elements)
fn prepareTissue(element: u32, body: u32) {
  let index = indexOf(element, body);
  prepareTetrahedron(tetrahedronAt(index, body), body);
  if (hasNodalVolumes(body) && isPinnedElement(element, body)) {
    preparePinnedShare(index, body);
  }
  if (isViscous(body)) {
    sumAverages(index, body);
    if (isSimple(body) && !isPinnedElement(element, body)) {
      prepareTangent(index, body);
    }
  }
}

/// Like `solidBlocks`, with the fibres added.
@each(elements, solids.elements)
fn tissueBlocks(element: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  let index = indexOf(element, body);
  let tetrahedron = tetrahedronAt(index, body);
  let F = deformationAt(tetrahedron, body);
  let C = cofactor(F);
  let lame = Lame(elements[element].elasticity.lame.mu, elements[element].effectiveLambda);
  let instant = instantShare(index, body);
  let slot = tetrahedra[tetrahedron].slots + bodies[body].slots.start;
  for (var corner = 0; corner < 4; corner++) {
    let w = aggregateGradient(tetrahedron, body, corner);
    var block = elasticBlock(lame, C, w, body);
    for (var family = 0u; family < tissues[body].fibers.count; family++) {
      let fiber = fibers[rowAt(tissues[body].fibers, family, index, body)];
      block = addBlocks(block, stringBlock(fiberLaw(fiber, fiberInvariant(fiber.direction, F)), fiber.direction, F, w));
    }
    block = scaleBlock(block, instant);
    if (tissues[body].muscles.count > 0u) {
      let muscle = muscles[tissues[body].muscles.start + index];
      block = addBlocks(block, stringBlock(activeLaw(muscle, body, F), muscle.direction, F, w));
    }
    slots[slot[corner]].block = block;
  }
}

@each(elements, solids.elements)
fn tissueGradient(element: u32, body: u32) {
  if (isDone(body) || isSimple(body)) {
    return;
  }
  if (isPinnedElement(element, body)) {
    return;
  }
  let index = indexOf(element, body);
  let F = deformationAt(tetrahedronAt(index, body), body);
  recordStress(element, body, F, tissueStress(index, body, F));
}

/// With the body's damping added.
fn recordStress(element: u32, body: u32, F: mat3x3f, undamped: mat3x3f) {
  let tetrahedron = tetrahedronAt(indexOf(element, body), body);
  var stress = undamped;
  if (solids[body].damping > 0.0) {
    stress += viscousStress(viscosityOf(elements[element].elasticity.lame, body), F, tetrahedra[tetrahedron].history);
  }
  writeGradients(tetrahedron, body, stress);
}

@each(elements, solids.elements)
fn measureTissueLines(element: u32, body: u32) {
  if (isDone(body) || isSimple(body)) {
    return;
  }
  if (isPinnedElement(element, body)) {
    return;
  }
  let index = indexOf(element, body);
  let F = deformationAt(tetrahedronAt(index, body), body);
  let D = directionGradient(tetrahedronAt(index, body), body);
  recordLine(element, body, F, D, tissueCurvature(index, body, F, D));
}

/// Likewise, given the two parts of `tissueCurvature`.
fn recordLine(element: u32, body: u32, F: mat3x3f, D: mat3x3f, undamped: vec2f) {
  let tetrahedron = tetrahedronAt(indexOf(element, body), body);
  var curvature = undamped;
  if (solids[body].damping > 0.0) {
    let viscosity = viscosityOf(elements[element].elasticity.lame, body);
    curvature.x += viscousCurvature(viscosity, F, tetrahedra[tetrahedron].history, D, D);
  }
  // As in `solidCurvature`, each element's total is clamped at zero.
  let kept = max(curvature.x, 0.0);
  elements[element].curvature = weightOf(tetrahedron, body) * kept;
  elements[element].softening = weightOf(tetrahedron, body) * max(curvature.y, -kept);
  elements[element].quartic = weightOf(tetrahedron, body) * turningQuartic(elements[element].elasticity.lame, F, D);
  elements[element].limit = strainStepLimit(D);
}

@each(elements, solids.elements) @into(progress.line)
fn sumTissueLines(element: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  if (isPinnedElement(element, body)) {
    return noLine();
  }
  var line = quadraticLine(elements[element].curvature);
  line.indefinite = elements[element].softening;
  line.quartic = elements[element].quartic;
  line.limit = elements[element].limit;
  return line;
}

@each(elements, solids.elements)
fn finishTissue(element: u32, body: u32) {
  if (!isViscous(body) && !isPlastic(body)) {
    return;
  }
  let index = indexOf(element, body);
  let F = deformationAt(tetrahedronAt(index, body), body);
  let stress = passiveStress(index, body, F);
  if (isViscous(body)) {
    updateAverages(index, body, F, stress);
  }
  finishMatrix(index, body, F);
}

@each(elements, solids.elements) @into(energies)
fn tissueEnergy(element: u32, body: u32) -> f32 {
  let index = indexOf(element, body);
  let tetrahedron = tetrahedronAt(index, body);
  return tetrahedra[tetrahedron].volume * tissueDensity(index, body, currentDeformation(tetrahedron, body));
}
