// A membrane's blocks of the matrix, which serve only the preconditioner. Along the principal axes, the small-strain energy
// is a sum of three squares: E' (e2 + nu e1)^2 / 2 + E e1^2 / 2 + 2 mu e12^2. With m the gradients of those three strains,
// and G the bonds' weights:
//
//     K_ab = sum modulus m_a m_b^T + (G_a . S G_b) I
//
// That is the stiffness in the present plane, and what the tension S gives in every direction.

import package::bodies::bodies::{settings};
import package::bodies::progress::{control, isDone};
import package::features::membrane::families::{
  bondVector, bonds, bondsOf, families, familyCouplings, familyWeight, sheets, stabiliserShare
};
import package::features::membrane::laws::{
  Tangents, alongTangents, contractPlane, majorAxis, metric, squarePlane, timesPlane
};
import package::features::membrane::wrinkling::{RELEASED, Wrinkles};
import package::math::matrix::{TINY, diagonalMatrix, unit};
import package::math::symmetric::{blockMatrix, directedBlock};
import package::terms::matrix::{matrices, wantsBlocks, writeCoupling};

/// The plane turns between assemblies, and blocks with no stiffness along the old normal would then be wrong a
/// thousandfold. So they allow for a turn whose squared sine is this.
const TURNING = 0.2;

@each(families, sheets.families)
fn stretchBlocks(family: u32, body: u32) {
  let isFresh = matrices[body].isFresh != 0u;
  if (isDone(body) || !(isFresh || (control.isRenewing != 0u && wantsBlocks(body)))) {
    return;
  }
  let own = bondsOf(family, body);
  let F = families[family].deformation;
  let C = metric(F, F);
  let material = sheets[body].material;
  let weight = familyWeight(family, body);
  let mu = material.mu * (1.0 + sheets[body].damping / settings.timeStep);
  let turning = select(TURNING, 0.0, isFresh);
  let tension = weight * (2.0 * tensilePart(families[family].slope) + turning * mu * vec3f(1.0, 1.0, 0.0));
  let wrinkles = families[family].wrinkles;
  // Wrinkles come and go too fast for a matrix that lasts.
  let taut = 2.0 * mu * vec3f(1.0 + material.gamma, 1.0 + wrinkles.poissonRatio, 1.0);
  let relaxed = taut - select(0.0, RELEASED, isFresh) * wrinkles.moduli;
  // F is scaled to the size of a rotation, since these materials hardly stiffen with stretch.
  let moduli = (2.0 * weight / max(C.x + C.y, TINY)) * vec3f(1.0, 1.0, 2.0) * relaxed;
  var slot = sheets[body].familyCouplings.start + families[family].couplings;
  for (var second = own.start + 1u; second < own.start + own.count; second++) {
    let b = bonds[second].weight;
    let stresses = diagonalMatrix(moduli) * transpose(strainGradients(F, wrinkles, b));
    for (var first = own.start; first < second; first++) {
      let a = bonds[first].weight;
      var K = strainGradients(F, wrinkles, a) * stresses + diagonalMatrix(vec3f(dot(a, timesPlane(tension, b))));
      if (first == own.start && sheets[body].stabiliser > 0.0) {
        let k = 0.5 * weight * stabiliserShare(own, body) / bonds[second].restSquared;
        K -= blockMatrix(directedBlock(turning * k, k, unit(bondVector(own, second, body))));
      }
      writeCoupling(familyCouplings[slot], body, K);
      slot++;
    }
  }
}

/// m, as columns, for a node of that weight.
fn strainGradients(F: Tangents, wrinkles: Wrinkles, weight: vec2f) -> mat3x3f {
  let across = vec2f(-wrinkles.axis.y, wrinkles.axis.x);
  let u = alongTangents(F, wrinkles.axis);
  let v = alongTangents(F, across);
  let a = vec2f(dot(weight, wrinkles.axis), dot(weight, across));
  return mat3x3f(a.y * v + wrinkles.poissonRatio * a.x * u, a.x * u, 0.5 * (a.x * v + a.y * u));
}

/// A symmetric 2x2 matrix without its negative eigenvalues.
fn tensilePart(S: vec3f) -> vec3f {
  let major = squarePlane(majorAxis(S));
  let minor = vec3f(1.0, 1.0, 0.0) - major;
  return max(contractPlane(S, major), 0.0) * major + max(contractPlane(S, minor), 0.0) * minor;
}
