// Kirchhoff-Love bending from a second-order fit over each node's bonds: the fit gives the surface's second
// derivatives H_ab = sum Q_j^ab Y_j, and E = h^2 A D/2 ((1 - nu) |H - K n|^2 + nu |tr(H - K n)|^2), where K is the
// rest curvature and n the current normal. H vanishes under any uniform stretch, and for a flat rest shape the
// energy is quadratic, so it stays smooth in the sharpest fold. Matrices here have the columns xx, yy and xy.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{Line, control, isDone, noLine, progress, quadraticLine};
import package::compute::tables::{Range};
import package::features::membrane::laws::{Tangents, addBond, alongTangents};
import package::math::matrix::{contract, diagonalMatrix, outer, zeroMatrix};
import package::terms::energy::{energies};
import package::terms::matrix::{Columns, columnsOf, matrices, matrixOf, wantsBlocks, writeCoupling};
import package::terms::slots::{slots};

/// One row for each body.
struct Plate {
  bends: Range,
  bendBonds: Range,
  bendCouplings: Range,
  /// D, in newton metres.
  rigidity: f32,
  poissonRatio: f32,
  isCurved: u32,
}

struct Bend {
  body: u32,
  /// The first row stands for the node itself, with minus the sums of the others' weights.
  bonds: Range,
  /// Its first row in `bendCouplings`, which has the slot for each two of its nodes.
  couplings: u32,
  area: f32,
  restCurvature: vec3f,
  /// At the trial point, and its rate along the search direction. It is linear in the nodes, so it is taken from them only
  /// at a renewal.
  fit: Fit,
  rate: Fit,
}

/// The surface's derivatives at a node: F, and the columns of H.
struct Fit {
  first: Tangents,
  second: Columns,
}

struct BendBond {
  node: u32,
  slot: u32,
  /// The bond's weights in the first and the second derivatives.
  first: vec2f,
  second: vec3f,
}

var<storage, read_write> plates: array<Plate>;
var<storage, read_write> bends: array<Bend>;
var<storage, read_write> bendBonds: array<BendBond>;
var<storage, read_write> bendCouplings: array<u32>;

/// They are those of a flat rest shape, which never change.
@each(bends, plates.bends) @serial
fn bendingBlocks(bend: u32, body: u32) {
  if (!wantsBlocks(body) || matrices[body].isNew == 0u) {
    return;
  }
  let own = bendBondsOf(bend, body);
  var slot = plates[body].bendCouplings.start + bends[bend].couplings;
  for (var second = own.start + 1u; second < own.start + own.count; second++) {
    let M = moments(bend, body, outer(vec3f(1.0), bendBonds[second].second));
    for (var first = own.start; first < second; first++) {
      writeCoupling(bendCouplings[slot], body, diagonalMatrix(M * bendBonds[first].second));
      slot++;
    }
  }
}

@each(bends, plates.bends) @serial
fn bendingGradient(bend: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = bendBondsOf(bend, body);
  let stepLength = progress[body].stepLength;
  var fit = bends[bend].fit;
  if (control.isRenewing != 0u) {
    fit = fitOver(own, body);
  } else {
    let rate = bends[bend].rate;
    fit.first = Tangents(fit.first.u + stepLength * rate.first.u, fit.first.v + stepLength * rate.first.v);
    fit.second = columnsOf(matrixOf(fit.second) + stepLength * matrixOf(rate.second));
  }
  bends[bend].fit.second = fit.second;
  let F = fit.first;
  let H = matrixOf(fit.second);
  var M: mat3x3f;
  var turning: Tangents;
  if (plates[body].isCurved != 0u) {
    bends[bend].fit.first = F;
    let N = cross(F.u, F.v);
    M = moments(bend, body, H - outer(normalScale(N) * N, bends[bend].restCurvature));
    let q = normalChange(N, M * bends[bend].restCurvature);
    turning = Tangents(cross(q, F.v), cross(F.u, q));
  } else {
    M = moments(bend, body, H);
  }
  for (var bond = own.start; bond < own.start + own.count; bond++) {
    var gradient = M * bendBonds[bond].second;
    if (plates[body].isCurved != 0u) {
      gradient += alongTangents(turning, bendBonds[bond].first);
    }
    slots[bodies[body].slots.start + bendBonds[bond].slot].gradient = gradient;
  }
}

/// Gauss-Newton, which is exact for a flat rest shape, and at rest for a curved one.
@each(bends, plates.bends) @into(progress.line) @serial
fn bendingCurvature(bend: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let own = bendBondsOf(bend, body);
  var H = zeroMatrix();
  var D = Tangents(vec3f(0.0), vec3f(0.0));
  let centre = nodes[bentNode(own.start, body)].direction;
  for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
    let p = nodes[bentNode(bond, body)].direction - centre;
    H += outer(p, bendBonds[bond].second);
    if (plates[body].isCurved != 0u) {
      D = addBond(D, p, bendBonds[bond].first);
    }
  }
  bends[bend].rate.second = columnsOf(H);
  if (plates[body].isCurved != 0u) {
    bends[bend].rate.first = D;
    let F = bends[bend].fit.first;
    H -= outer(normalChange(cross(F.u, F.v), cross(D.u, F.v) + cross(F.u, D.v)), bends[bend].restCurvature);
  }
  return quadraticLine(contract(moments(bend, body, H), H));
}

/// A D/2 ((1 - nu) |B|^2 + nu |tr B|^2), with B = H - K n.
@each(bends, plates.bends) @into(energies) @serial
fn bendingEnergy(bend: u32, body: u32) -> f32 {
  let fit = fitOver(bendBondsOf(bend, body), body);
  var B = matrixOf(fit.second);
  if (plates[body].isCurved != 0u) {
    let N = cross(fit.first.u, fit.first.v);
    B -= outer(normalScale(N) * N, bends[bend].restCurvature);
  }
  let squares = mix(contract(B, B) + dot(B[2], B[2]), dot(B[0] + B[1], B[0] + B[1]), plates[body].poissonRatio);
  return 0.5 * bends[bend].area * plates[body].rigidity * squares;
}

fn fitOver(own: Range, body: u32) -> Fit {
  var H = zeroMatrix();
  var F = Tangents(vec3f(0.0), vec3f(0.0));
  let centre = nodes[bentNode(own.start, body)];
  for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
    let end = nodes[bentNode(bond, body)];
    let Y = (end.anchor - centre.anchor) + (end.offset - centre.offset);
    H += outer(Y, bendBonds[bond].second);
    if (plates[body].isCurved != 0u) {
      F = addBond(F, Y, bendBonds[bond].first);
    }
  }
  return Fit(F, columnsOf(H));
}

/// dE/dH
fn moments(bend: u32, body: u32, H: mat3x3f) -> mat3x3f {
  let nu = plates[body].poissonRatio;
  let weight = bodies[body].elasticWeight * plates[body].rigidity * bends[bend].area;
  return weight * mat3x3f(H[0] + nu * H[1], H[1] + nu * H[0], 2.0 * (1.0 - nu) * H[2]);
}

/// In a sharp fold the fitted tangents vanish. This lets n fade with them, where a unit normal would flip.
const NORMAL_SOFTENING = 0.04;

/// n is this times N = u x v, and has unit length at rest.
fn normalScale(N: vec3f) -> f32 {
  return sqrt((1.0 + NORMAL_SOFTENING) / (dot(N, N) + NORMAL_SOFTENING));
}

/// dn/dN, which is symmetric, applied to a vector.
fn normalChange(N: vec3f, change: vec3f) -> vec3f {
  return normalScale(N) * (change - dot(N, change) / (dot(N, N) + NORMAL_SOFTENING) * N);
}

fn bendBondsOf(bend: u32, body: u32) -> Range {
  return Range(plates[body].bendBonds.start + bends[bend].bonds.start, bends[bend].bonds.count);
}

fn bentNode(bond: u32, body: u32) -> u32 {
  return bodies[body].nodes.start + bendBonds[bond].node;
}
