// Hyperelastic linear tetrahedra: E = h^2 V Psi(F), with F = (current edges) (rest edges)^-1. The kernels here
// serve bodies of one plain material, and `tissue/` all others, on the same tetrahedra.

import package::bodies::bodies::{bodies, isStiff, nodeDifference, nodes, settings};
import package::bodies::progress::{Line, noLine, progress, quadraticLine, skipsSteadyTerms};
import package::compute::tables::{Range};
import package::materials::lame::{Lame};
import package::materials::models::{Elasticity, modelCurvature, modelEnergy, modelStress};
import package::materials::viscosity::{viscousCurvature, viscousStress};
import package::math::matrix::{TINY, contract, crossMatrix};
import package::terms::energy::{energies};
import package::terms::slots::{slots};

/// One row for each body.
struct Solid {
  tetrahedra: Range,
  /// These three are empty unless it is tissue.
  elements: Range,
  nodalVolumes: Range,
  pores: Range,
  elasticity: Elasticity,
  /// The ratio of viscosity to stiffness, in seconds.
  damping: f32,
}

struct Tetrahedron {
  body: u32,
  corners: vec4u,
  slots: vec4u,
  /// Its slots in the matrix: between corner 0 and each other one, and between 1 and 2, 1 and 3, and 2 and 3.
  nearCouplings: vec3u,
  farCouplings: vec3u,
  /// Its rows are the gradients of the shape functions of corners 1 to 3.
  restInverse: mat3x3f,
  /// The element's weight: its rest volume, or the part of it that is material.
  volume: f32,
  /// The part of F that comes from the nodes' anchors, which is constant over a step.
  anchored: mat3x3f,
  /// F at the start of the step.
  history: mat3x3f,
  /// Whether all its nodes are pinned. It then moves nothing and cannot change, so the iterations skip it.
  isPinned: u32,
}

var<storage, read_write> solids: array<Solid>;
var<storage, read_write> tetrahedra: array<Tetrahedron>;

@each(tetrahedra, solids.tetrahedra)
fn prepareSolid(tetrahedron: u32, body: u32) {
  if (!isTissue(body)) {
    prepareTetrahedron(tetrahedron, body);
  }
}

fn prepareTetrahedron(tetrahedron: u32, body: u32) {
  let c = cornersOf(tetrahedron, body);
  let anchored = fieldGradient(tetrahedron, nodes[c.x].anchor, nodes[c.y].anchor, nodes[c.z].anchor, nodes[c.w].anchor);
  tetrahedra[tetrahedron].anchored = anchored;
  tetrahedra[tetrahedron].history = anchored + offsetGradient(tetrahedron, body);
  tetrahedra[tetrahedron].isPinned = u32(all(mobilitiesAt(c) == vec4f(0.0)));
}

@each(tetrahedra, solids.tetrahedra)
fn solidGradient(tetrahedron: u32, body: u32) {
  if (skipsSteadyTerms(body) || isTissue(body)) {
    return;
  }
  if (isPinned(tetrahedron)) {
    return;
  }
  let F = deformationAt(tetrahedron, body);
  var stress = modelStress(solids[body].elasticity, F);
  if (solids[body].damping > 0.0) {
    stress += viscousStress(viscosityOf(solids[body].elasticity.lame, body), F, tetrahedra[tetrahedron].history);
  }
  writeGradients(tetrahedron, body, F, stress);
}

fn writeGradients(tetrahedron: u32, body: u32, F: mat3x3f, stress: mat3x3f) {
  var P = stress;
  if (isStiff(body)) {
    P = withoutTorque(stress, F);
  }
  let gradients = (weightOf(tetrahedron, body) * P) * transpose(tetrahedra[tetrahedron].restInverse);
  let slot = tetrahedra[tetrahedron].slots + bodies[body].slots.start;
  slots[slot.x].gradient = -(gradients[0] + gradients[1] + gradients[2]);
  slots[slot.y].gradient = gradients[0];
  slots[slot.z].gradient = gradients[1];
  slots[slot.w].gradient = gradients[2];
}

/// P F^T is symmetric but for rounding, whose torque would spin a stiff body.
fn withoutTorque(P: mat3x3f, F: mat3x3f) -> mat3x3f {
  let torque = cross(F[0], P[0]) + cross(F[1], P[1]) + cross(F[2], P[2]);
  return P - crossMatrix((1.5 / max(contract(F, F), 3.0)) * torque, F);
}

/// The line search uses a quadratic model, so no iteration may change F by more than this, in norm.
const MOST_STRAIN_CHANGE = 1.0;

@each(tetrahedra, solids.tetrahedra) @into(progress.line)
fn solidCurvature(tetrahedron: u32, body: u32) -> Line {
  if (skipsSteadyTerms(body) || isTissue(body)) {
    return noLine();
  }
  if (isPinned(tetrahedron)) {
    return noLine();
  }
  let D = directionGradient(tetrahedron, body);
  let F = deformationAt(tetrahedron, body);
  var curvature = modelCurvature(solids[body].elasticity, F, D, D);
  if (solids[body].damping > 0.0) {
    curvature += viscousCurvature(viscosityOf(solids[body].elasticity.lame, body), F, tetrahedra[tetrahedron].history, D, D);
  }
  var line = quadraticLine(weightOf(tetrahedron, body) * curvature);
  line.quartic = weightOf(tetrahedron, body) * turningQuartic(solids[body].elasticity.lame, F, D);
  line.limit = strainStepLimit(D);
  return line;
}

/// A straight move along a turn by theta stretches the element by theta^2 / 2 across the axis, and stores (mu + lambda)
/// theta^4 / 2. In a stiff body that is most of the energy along p, and a parabola misses it.
fn turningQuartic(lame: Lame, F: mat3x3f, D: mat3x3f) -> f32 {
  let turn = (1.5 / max(contract(F, F), 3.0)) * (cross(F[0], D[0]) + cross(F[1], D[1]) + cross(F[2], D[2]));
  return 0.5 * (lame.mu + lame.lambda) * dot(turn, turn) * dot(turn, turn);
}

fn strainStepLimit(D: mat3x3f) -> f32 {
  return MOST_STRAIN_CHANGE * inverseSqrt(contract(D, D) + TINY);
}

/// V Psi
@each(tetrahedra, solids.tetrahedra) @into(energies)
fn solidEnergy(tetrahedron: u32, body: u32) -> f32 {
  if (isTissue(body)) {
    return 0.0;
  }
  let F = currentDeformation(tetrahedron, body);
  return tetrahedra[tetrahedron].volume * modelEnergy(solids[body].elasticity, F);
}

fn isTissue(body: u32) -> bool {
  return solids[body].elements.count > 0u;
}

fn isPinned(tetrahedron: u32) -> bool {
  return tetrahedra[tetrahedron].isPinned != 0u;
}

fn mobilitiesAt(c: vec4u) -> vec4f {
  return vec4f(nodes[c.x].mobility, nodes[c.y].mobility, nodes[c.z].mobility, nodes[c.w].mobility);
}

/// F during a step.
fn deformationAt(tetrahedron: u32, body: u32) -> mat3x3f {
  return tetrahedra[tetrahedron].anchored + offsetGradient(tetrahedron, body);
}

/// F from the nodes alone, for use between steps, when `anchored` is out of date.
fn currentDeformation(tetrahedron: u32, body: u32) -> mat3x3f {
  let c = cornersOf(tetrahedron, body);
  let edges = mat3x3f(nodeDifference(c.y, c.x), nodeDifference(c.z, c.x), nodeDifference(c.w, c.x));
  return edges * tetrahedra[tetrahedron].restInverse;
}

fn cornersOf(tetrahedron: u32, body: u32) -> vec4u {
  return tetrahedra[tetrahedron].corners + bodies[body].nodes.start;
}

/// h^2 V
fn weightOf(tetrahedron: u32, body: u32) -> f32 {
  return bodies[body].elasticWeight * tetrahedra[tetrahedron].volume;
}

fn viscosityOf(lame: Lame, body: u32) -> Lame {
  let ratio = solids[body].damping / settings.timeStep;
  return Lame(ratio * lame.mu, ratio * lame.lambda);
}

/// The gradient, with respect to rest position, of the linear field that has these values at the corners.
fn fieldGradient(tetrahedron: u32, a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> mat3x3f {
  return mat3x3f(b - a, c - a, d - a) * tetrahedra[tetrahedron].restInverse;
}

fn offsetGradient(tetrahedron: u32, body: u32) -> mat3x3f {
  let c = cornersOf(tetrahedron, body);
  return fieldGradient(tetrahedron, nodes[c.x].offset, nodes[c.y].offset, nodes[c.z].offset, nodes[c.w].offset);
}

fn directionGradient(tetrahedron: u32, body: u32) -> mat3x3f {
  let c = cornersOf(tetrahedron, body);
  return fieldGradient(
    tetrahedron, nodes[c.x].direction, nodes[c.y].direction, nodes[c.z].direction, nodes[c.w].direction
  );
}
