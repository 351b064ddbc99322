// The stretching of a membrane: E = h^2 V Psi(F^T F) for each family.

import package::bodies::bodies::{bodies};
import package::bodies::progress::{Line, isDone, noLine, progress};
import package::features::membrane::families::{
  bondDirection, bondGradient, bondStrain, bondTension, bondVector, bonds, bondsOf, deformationOf, deformationRate, families,
  familyWeight, familyWrinkles, hiddenStrain, sheets, stabiliserShare, totalSlope, viscousSlope
};
import package::features::membrane::laws::{
  Law, Tangents, contractPlane, lawAt, lawCurvature, lawEnergy, lawSlope, metric
};
import package::features::membrane::wrinkling::{wrinkleCurvature, wrinkleEnergy};
import package::math::matrix::{TINY};
import package::terms::energy::{energies};
import package::terms::slots::{slots};

@each(families, sheets.families)
fn prepareStretch(family: u32, body: u32) {
  let F = deformationOf(family, body);
  families[family].history = metric(F, F);
}

@each(families, sheets.families)
fn stretchGradient(family: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let F = deformationOf(family, body);
  let C = metric(F, F);
  let law = lawAt(sheets[body].material, C);
  writeForceState(family, body, F, law, lawSlope(law, C));
}

/// Given the material's own dPsi/dC. It keeps what the curvature needs.
fn writeForceState(family: u32, body: u32, F: Tangents, law: Law, elastic: vec3f) {
  families[family].law = law;
  families[family].deformation = F;
  let own = bondsOf(family, body);
  let slope = totalSlope(family, body, metric(F, F), elastic);
  families[family].wrinkles = familyWrinkles(family, body, metric(F, F));
  families[family].slope = slope;
  let first = bondGradient(family, own.start + 1u, families[family].weights.xy, body, F, slope);
  let second = bondGradient(family, own.start + 2u, families[family].weights.zw, body, F, slope);
  var reaction = -(first + second);
  for (var bond = own.start + 3u; bond < own.start + own.count; bond++) {
    let gradient = bondGradient(family, bond, bonds[bond].weight, body, F, slope);
    slots[bodies[body].slots.start + bonds[bond].slot].gradient = gradient;
    reaction -= gradient;
  }
  let slot = bodies[body].slots.start + families[family].slots;
  slots[slot.x].gradient = reaction;
  slots[slot.y].gradient = first;
  slots[slot.z].gradient = second;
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
  let D = deformationRate(family, body);
  let F = families[family].deformation;
  let C = metric(F, F);
  let A = 2.0 * metric(F, D);
  let B = metric(D, D);
  let law = families[family].law;
  let wrinkles = families[family].wrinkles;
  // The second derivatives along (A, A), (A, B) and (B, B), and the first along B.
  var second = vec3f(
    lawCurvature(law, C, A, A) + wrinkleCurvature(wrinkles, A, A),
    lawCurvature(law, C, A, B) + wrinkleCurvature(wrinkles, A, B),
    lawCurvature(law, C, B, B) + wrinkleCurvature(wrinkles, B, B),
  );
  var first = contractPlane(families[family].slope, B);
  if (sheets[body].damping > 0.0) {
    let viscous = viscousSlope(body, A);
    second += vec3f(contractPlane(viscous, A), contractPlane(viscous, B), contractPlane(viscousSlope(body, B), B));
  }
  if (sheets[body].stabiliser > 0.0) {
    for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
      let Y = bondVector(own, bond, body);
      let p = bondDirection(own, bond, body);
      let a = hiddenStrain(bond, 2.0 * dot(Y, p), A);
      let b = hiddenStrain(bond, dot(p, p), B);
      second += stabiliserShare(own, body) * vec3f(a * a, a * b, b * b);
      first += bondTension(own, bond, body, C) * dot(p, p);
    }
  }
  let weight = familyWeight(family, body);
  line.curvature = weight * (second.x + 2.0 * first);
  line.cubic = weight * second.y;
  line.quartic = 0.5 * weight * max(second.z, 0.0);
  line.limit = MOST_STRETCH_CHANGE * inverseSqrt(B.x + B.y + TINY);
  return line;
}

/// V Psi, with wrinkling and the stabiliser.
@each(families, sheets.families) @into(energies)
fn stretchEnergy(family: u32, body: u32) -> f32 {
  let own = bondsOf(family, body);
  let F = deformationOf(family, body);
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
