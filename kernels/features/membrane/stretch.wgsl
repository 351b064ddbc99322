// The stretching of a membrane: E = h^2 V Psi(F^T F) for each family.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{Line, isDone, noLine, progress};
import package::features::membrane::families::{
  bondDirection, bondGradient, bondStrain, bondVector, bondedNode, bonds, bondsOf, deformationOf, families,
  familyWeight, familyWrinkles, hiddenStrain, sheets, stabiliserShare, totalSlope, viscousSlope
};
import package::features::membrane::laws::{
  Tangents, addBond, contractPlane, lawAt, lawCurvature, lawEnergy, lawSlope, metric
};
import package::features::membrane::wrinkling::{wrinkleCurvature, wrinkleEnergy, wrinkleSlope};
import package::math::matrix::{TINY};
import package::terms::energy::{energies};
import package::terms::slots::{slots};

@each(families, sheets.families)
fn prepareStretch(family: u32, body: u32) {
  let F = deformationOf(bondsOf(family, body), body);
  families[family].history = metric(F, F);
}

@each(families, sheets.families)
fn stretchGradient(family: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let F = deformationOf(bondsOf(family, body), body);
  let C = metric(F, F);
  writeForceState(family, body, F, lawSlope(lawAt(sheets[body].material, C), C));
}

/// Given the material's own dPsi/dC.
fn writeForceState(family: u32, body: u32, F: Tangents, elastic: vec3f) {
  families[family].deformation = F;
  let own = bondsOf(family, body);
  let slope = totalSlope(family, body, metric(F, F), elastic);
  var reaction = vec3f(0.0);
  for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
    let gradient = bondGradient(family, bond, body, F, slope);
    slots[bodies[body].slots.start + bonds[bond].slot].gradient = gradient;
    reaction -= gradient;
  }
  slots[bodies[body].slots.start + bonds[own.start].slot].gradient = reaction;
}

/// No iteration may change F by more than this, in norm.
const MOST_STRETCH_CHANGE = 1.0;

/// Along the line, C changes by alpha A + alpha^2 B exactly. A motion out of the plane has A = 0, and only the
/// quartic term, from B, keeps the line search from overshooting.
@each(families, sheets.families) @into(progress.line)
fn stretchCurvature(family: u32, body: u32) -> Line {
  var line = noLine();
  if (isDone(body)) {
    return line;
  }
  let own = bondsOf(family, body);
  var D = Tangents(vec3f(0.0), vec3f(0.0));
  let centre = nodes[bondedNode(own.start, body)].direction;
  for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
    D = addBond(D, nodes[bondedNode(bond, body)].direction - centre, bonds[bond].weight);
  }
  let F = families[family].deformation;
  let C = metric(F, F);
  let A = 2.0 * metric(F, D);
  let B = metric(D, D);
  let law = lawAt(sheets[body].material, C);
  let wrinkles = familyWrinkles(family, body, C);
  // The second derivatives along (A, A), (A, B) and (B, B), and the first along B.
  var second = vec3f(
    lawCurvature(law, C, A, A) + wrinkleCurvature(wrinkles, A, A) + contractPlane(viscousSlope(body, A), A),
    lawCurvature(law, C, A, B) + wrinkleCurvature(wrinkles, A, B) + contractPlane(viscousSlope(body, A), B),
    lawCurvature(law, C, B, B) + wrinkleCurvature(wrinkles, B, B) + contractPlane(viscousSlope(body, B), B),
  );
  let slope = lawSlope(law, C) + wrinkleSlope(wrinkles) + viscousSlope(body, C - families[family].history);
  var first = contractPlane(slope, B);
  if (sheets[body].stabiliser > 0.0) {
    for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
      let Y = bondVector(own, bond, body);
      let p = bondDirection(own, bond, body);
      let a = hiddenStrain(bond, 2.0 * dot(Y, p), A);
      let b = hiddenStrain(bond, dot(p, p), B);
      second += stabiliserShare(own, body) * vec3f(a * a, a * b, b * b);
      first += stabiliserShare(own, body) * bondStrain(bond, Y, C) * b;
    }
  }
  let weight = familyWeight(family, body);
  line.curvature = weight * max(second.x + 2.0 * first, 0.0);
  line.cubic = weight * second.y;
  line.quartic = 0.5 * weight * max(second.z, 0.0);
  line.limit = MOST_STRETCH_CHANGE * inverseSqrt(B.x + B.y + TINY);
  return line;
}

/// V Psi, with wrinkling and the stabiliser.
@each(families, sheets.families) @into(energies)
fn stretchEnergy(family: u32, body: u32) -> f32 {
  let own = bondsOf(family, body);
  let F = deformationOf(own, body);
  let C = metric(F, F);
  var density = lawEnergy(sheets[body].material, C) + wrinkleEnergy(familyWrinkles(family, body, C));
  if (sheets[body].stabiliser > 0.0) {
    for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
      let strain = bondStrain(bond, bondVector(own, bond, body), C);
      density += 0.5 * stabiliserShare(own, body) * strain * strain;
    }
  }
  return families[family].volume * density;
}
