// A tetrahedron's blocks of the matrix. With w the corners' shape gradients, f = F w and c = cof F w, they are h^2 V times
//
//     K_ab = mu (w_a . w_b) I + bulk c_a c_b^T - tension [F (w_a x w_b)]x
//
// That is the Hessian of any energy mu/2 F : F + U(J), with U' = tension and U'' = bulk (Smith, de Goes and Kim 2018).
// Other materials give the three numbers that fit them best. The tension is clamped, to keep the matrix convex.
//
// A stiff body's stress at a trial point is mostly overshoot, so it takes the Gauss-Newton form, which has none:
//
//     K_ab = mu' ((w_a . w_b) F F^T + f_b f_a^T) + (bulk - mu) c_a c_b^T,    mu' = 3 mu / F : F

import package::bodies::bodies::{STIFF, bodies};
import package::features::solid::solid::{deformationAt, isPinned, isTissue, solids, tetrahedra, viscosityOf, weightOf};
import package::materials::lame::{Lame};
import package::materials::stable_neo_hookean::{stableLaw};
import package::math::jets::{Law};
import package::math::matrix::{TINY, cofactor, contract, diagonalMatrix, outer, volumeRatio};
import package::terms::matrix::{addCoupling, matrices, wantsBlocks, writeCoupling};

/// In pascals. At rest, bulk = lambda + mu and tension = -mu.
struct Moduli {
  mu: f32,
  bulk: f32,
  tension: f32,
}

/// An element that is stretched or squeezed by more than this is truly strained, and its stress counts. So it does once
/// a round has stalled: a pull far beyond a body's inertia resists its turning, and rounds that lack that diverge.
const MOST_OVERSHOOT = 1.1;

const FIRST_CORNERS = array<i32, 6>(0, 0, 0, 1, 1, 2);
const SECOND_CORNERS = array<i32, 6>(1, 2, 3, 2, 3, 3);

@each(tetrahedra, solids.tetrahedra)
fn solidBlocks(tetrahedron: u32, body: u32) {
  if (!wantsBlocks(body) || isTissue(body)) {
    return;
  }
  if (!isPinned(tetrahedron)) {
    let F = deformationAt(tetrahedron, body);
    let lame = solids[body].elasticity.lame;
    writeBlocks(tetrahedron, body, F, tetrahedra[tetrahedron].restInverse, withDamping(stableTangent(lame, F), lame, body));
  }
}

/// It is exact for stable neo-Hookean material, and for every model at small strain.
fn stableTangent(lame: Lame, F: mat3x3f) -> Moduli {
  let law = stableLaw(lame, volumeRatio(F));
  return Moduli(lame.mu, law.curvature, law.slope);
}

fn withDamping(tangent: Moduli, lame: Lame, body: u32) -> Moduli {
  let viscous = viscosityOf(lame, body);
  return Moduli(tangent.mu + viscous.mu, tangent.bulk + viscous.lambda + viscous.mu, tangent.tension - viscous.mu);
}

fn writeBlocks(tetrahedron: u32, body: u32, F: mat3x3f, restInverse: mat3x3f, tangent: Moduli) {
  let weight = weightOf(tetrahedron, body);
  let mu = weight * tangent.mu;
  let bulk = weight * tangent.bulk;
  let w = shapeGradients(restInverse);
  let C = cofactor(F);
  let stretch = greatestStretch(F, C);
  let isStiffInShear = bodies[body].stiffnessRatio * tangent.mu > STIFF * (tangent.bulk + tangent.mu);
  let isOvershoot = matrices[body].stalls == 0u && max(stretch, 1.0 / max(volumeRatio(F), TINY)) < MOST_OVERSHOOT;
  let isStiffForm = isStiffInShear && isOvershoot;
  let c = cornerVectors(C * transpose(restInverse));
  if (isStiffForm) {
    let f = cornerVectors(F * transpose(restInverse));
    let shear = 3.0 * mu / contract(F, F);
    let B = shear * (F * transpose(F));
    for (var pair = 0; pair < 6; pair++) {
      let a = FIRST_CORNERS[pair];
      let b = SECOND_CORNERS[pair];
      writeCoupling(couplingAt(tetrahedron, pair), body, dot(w[a], w[b]) * B + outer(shear * f[b], f[a]) + outer((bulk - mu) * c[a], c[b]));
    }
    return;
  }
  matrices[body].isStrained = 1u;
  let most = mu / max(stretch, 1.0);
  let tension = clamp(weight * tangent.tension, -most, 0.5 * most);
  // F (w_a x w_b) lies along the edge that is opposite a and b, so three of them give the rest.
  let t = (tension * F) * cofactor(transpose(restInverse));
  let twists = array<vec3f, 6>(t[2] - t[1], t[0] - t[2], t[1] - t[0], t[2], -t[1], t[0]);
  for (var pair = 0; pair < 6; pair++) {
    let a = FIRST_CORNERS[pair];
    let b = SECOND_CORNERS[pair];
    let twist = twists[pair];
    let shear = mu * dot(w[a], w[b]);
    let K = outer(bulk * c[a], c[b]) + mat3x3f(shear, -twist.z, twist.y, twist.z, shear, -twist.x, -twist.y, twist.x, shear);
    writeCoupling(couplingAt(tetrahedron, pair), body, K);
  }
}

/// A bound on it, from the mean and the variance of the squared stretches (Samuelson 1968).
fn greatestStretch(F: mat3x3f, C: mat3x3f) -> f32 {
  let mean = contract(F, F) / 3.0;
  return sqrt(mean + sqrt(max(4.0 * mean * mean - (4.0 / 3.0) * contract(C, C), 0.0)));
}

/// Adds the blocks of an energy f(i) of the squared stretch i along a direction, less what is not convex. `slope` is
/// di/dF, and `scale` is i over |F direction|^2.
fn addStringBlocks(tetrahedron: u32, body: u32, law: Law, direction: vec3f, slope: mat3x3f, scale: f32) {
  let w = shapeGradients(tetrahedra[tetrahedron].restInverse);
  let along = weightOf(tetrahedron, body) * max(law.curvature, 0.0);
  let across = 2.0 * scale * weightOf(tetrahedron, body) * max(law.slope, 0.0);
  for (var pair = 0; pair < 6; pair++) {
    let a = w[FIRST_CORNERS[pair]];
    let b = w[SECOND_CORNERS[pair]];
    let taut = diagonalMatrix(vec3f(across * dot(a, direction) * dot(b, direction)));
    addCoupling(couplingAt(tetrahedron, pair), body, taut + outer(along * (slope * a), slope * b));
  }
}

fn shapeGradients(restInverse: mat3x3f) -> array<vec3f, 4> {
  return cornerVectors(transpose(restInverse));
}

/// Given those of corners 1 to 3, of four that sum to zero.
fn cornerVectors(last: mat3x3f) -> array<vec3f, 4> {
  return array<vec3f, 4>(-(last[0] + last[1] + last[2]), last[0], last[1], last[2]);
}

fn couplingAt(tetrahedron: u32, pair: i32) -> u32 {
  return select(tetrahedra[tetrahedron].farCouplings, tetrahedra[tetrahedron].nearCouplings, pair < 3)[pair % 3];
}
