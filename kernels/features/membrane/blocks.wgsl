// A membrane's blocks of the matrix, which serve only the preconditioner. With G the bonds' weights and f = F G:
//
//     K_ab = mu ((G_a . G_b) F F^T + f_b f_a^T + 2 gamma f_a f_b^T) + (G_a . S G_b) I
//
// That is the small-strain stiffness in the present plane, and what the tension S gives in every direction.

import package::bodies::bodies::{settings};
import package::features::membrane::families::{
  bondVector, bonds, bondsOf, families, familyCouplings, familyWeight, sheets, stabiliserShare
};
import package::features::membrane::laws::{
  alongTangents, contractPlane, lawAt, lawSlope, majorAxis, metric, squarePlane, timesPlane
};
import package::math::matrix::{TINY, diagonalMatrix, outer, unit};
import package::math::symmetric::{blockMatrix, directedBlock};
import package::terms::matrix::{wantsBlocks, writeCoupling};

/// The plane turns between assemblies, and blocks with no stiffness along the old normal would then be wrong a
/// thousandfold. So they allow for a turn whose squared sine is this.
const TURNING = 0.2;

@each(families, sheets.families)
fn stretchBlocks(family: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  let own = bondsOf(family, body);
  let F = families[family].deformation;
  let C = metric(F, F);
  let material = sheets[body].material;
  let weight = familyWeight(family, body);
  let mu = weight * material.mu * (1.0 + sheets[body].damping / settings.timeStep);
  let tension = 2.0 * weight * tensilePart(lawSlope(lawAt(material, C), C)) + TURNING * mu * vec3f(1.0, 1.0, 0.0);
  // F is scaled to the size of a rotation, since these materials hardly stiffen with stretch.
  let shear = 2.0 * mu / max(C.x + C.y, TINY);
  let plane = shear * (outer(F.u, F.u) + outer(F.v, F.v));
  var slot = sheets[body].familyCouplings.start + families[family].couplings;
  for (var second = own.start + 1u; second < own.start + own.count; second++) {
    let b = bonds[second].weight;
    for (var first = own.start; first < second; first++) {
      let a = bonds[first].weight;
      let crossed = outer(shear * alongTangents(F, b), alongTangents(F, a));
      var K = dot(a, b) * plane + crossed + 2.0 * material.gamma * transpose(crossed);
      K += diagonalMatrix(vec3f(dot(a, timesPlane(tension, b))));
      if (first == own.start && sheets[body].stabiliser > 0.0) {
        let k = 0.5 * weight * stabiliserShare(own, body) / bonds[second].restSquared;
        K -= blockMatrix(directedBlock(TURNING * k, k, unit(bondVector(own, second, body))));
      }
      writeCoupling(familyCouplings[slot], body, K);
      slot++;
    }
  }
}

/// A symmetric 2x2 matrix without its negative eigenvalues.
fn tensilePart(S: vec3f) -> vec3f {
  let major = squarePlane(majorAxis(S));
  let minor = vec3f(1.0, 1.0, 0.0) - major;
  return max(contractPlane(S, major), 0.0) * major + max(contractPlane(S, minor), 0.0) * minor;
}
