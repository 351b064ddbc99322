// The term's kernels. Forces depend on the nodal volumes, so the gradient takes three passes: `measureSwelling`,
// `measureNodalVolumes` and `tissueGradient`. The curvature is `measureTissueLines` plus `nodalVolumeCurvature`.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{Line, noLine, progress, quadraticLine, skipsSteadyTerms};
import package::features::solid::solid::{
  currentDeformation, deformationAt, directionGradient, isTissue, prepareTetrahedron, solids, strainStepLimit,
  tetrahedra, turningQuartic, viscosityOf, weightOf, writeGradients
};
import package::features::solid::tissue::matrix::{finishMatrix};
import package::features::solid::tissue::nodal_volumes::{hasNodalVolumes, hasPinnedVolumes, prepareShare};
import package::features::solid::tissue::plasticity::{isPlastic};
import package::features::solid::tissue::response::{passiveStress, tissueCurvature, tissueDensity, tissueStress};
import package::features::solid::tissue::simple::{lastPassiveStress, prepareTangent};
import package::features::solid::tissue::tables::{
  elements, indexOf, isDormant, isPinnedElement, isSimple, tetrahedronAt, tissues
};
import package::features::solid::tissue::viscoelasticity::{isViscous, sumAverages, updateAverages};
import package::materials::viscosity::{viscousCurvature, viscousStress};
import package::terms::energy::{energies};

@each(elements, solids.elements) @serial
fn prepareTissue(element: u32, body: u32) {
  if (isDormant(element, body)) {
    return;
  }
  elements[element].isDormant = 0u;
  let index = indexOf(element, body);
  prepareTetrahedron(tetrahedronAt(index, body), body);
  if (hasNodalVolumes(body) && tissues[body].hasStepped == 0u) {
    prepareShare(index, body);
  }
  if (isViscous(body)) {
    sumAverages(index, body);
    if (isSimple(body) && !isPinnedElement(element, body)) {
      prepareTangent(index, body);
    }
  }
}

@each(elements, solids.elements)
fn tissueGradient(element: u32, body: u32) {
  if (skipsSteadyTerms(body) || isSimple(body)) {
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
  writeGradients(tetrahedron, body, F, stress);
}

@each(elements, solids.elements)
fn measureTissueLines(element: u32, body: u32) {
  if (skipsSteadyTerms(body) || isSimple(body)) {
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

/// Likewise.
fn recordLine(element: u32, body: u32, F: mat3x3f, D: mat3x3f, undamped: f32) {
  let tetrahedron = tetrahedronAt(indexOf(element, body), body);
  var curvature = undamped;
  if (solids[body].damping > 0.0) {
    let viscosity = viscosityOf(elements[element].elasticity.lame, body);
    curvature += viscousCurvature(viscosity, F, tetrahedra[tetrahedron].history, D, D);
  }
  elements[element].curvature = weightOf(tetrahedron, body) * curvature;
  elements[element].quartic = weightOf(tetrahedron, body) * turningQuartic(elements[element].elasticity.lame, F, D);
  elements[element].limit = strainStepLimit(D);
}

@each(elements, solids.elements) @into(progress.line)
fn sumTissueLines(element: u32, body: u32) -> Line {
  if (skipsSteadyTerms(body)) {
    return noLine();
  }
  if (isPinnedElement(element, body)) {
    return noLine();
  }
  var line = quadraticLine(elements[element].curvature);
  line.quartic = elements[element].quartic;
  line.limit = elements[element].limit;
  return line;
}

@each(elements, solids.elements)
fn finishTissue(element: u32, body: u32) {
  if (!isViscous(body) && !isPlastic(body)) {
    return;
  }
  if (isDormant(element, body)) {
    return;
  }
  let index = indexOf(element, body);
  let F = deformationAt(tetrahedronAt(index, body), body);
  var stress: mat3x3f;
  if (isSimple(body) && !isPinnedElement(element, body)) {
    stress = lastPassiveStress(index, body, F);
  } else {
    stress = passiveStress(index, body, F);
  }
  var isRelaxed = true;
  if (isViscous(body)) {
    isRelaxed = updateAverages(index, body, F, stress);
  }
  finishMatrix(index, body, F);
  if (isPinnedElement(element, body)) {
    elements[element].isDormant = u32(isRelaxed && !isPlastic(body) && hasPinnedVolumes(index, body));
  }
}

@each(bodies, counts.bodies) @serial
fn ageTissues(body: u32) {
  if (isTissue(body)) {
    tissues[body].hasStepped = 1u;
  }
}

@each(elements, solids.elements) @into(energies)
fn tissueEnergy(element: u32, body: u32) -> f32 {
  let index = indexOf(element, body);
  let tetrahedron = tetrahedronAt(index, body);
  return tetrahedra[tetrahedron].volume * tissueDensity(index, body, currentDeformation(tetrahedron, body));
}
