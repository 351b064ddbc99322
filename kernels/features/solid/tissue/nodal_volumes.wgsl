// Nodal volumes. Linear tetrahedra lock if each must keep its own volume, since there are five of them to a node. So
// the elements around a node share a nodal volume with the energy W f(theta), where theta is the mean of their J - 1,
// weighted by W_e = V s / 4. There are two kinds:
//
// - The bulk modulus that a nearly incompressible or plastic element does not keep for itself: s is that modulus, and
//   f is theta^2 / 2. Each region has its own nodal volumes, so pressure may jump between regions.
// - The fluid in a porous element: s is its modulus K, and f' is ln(1 + theta) less the fluid that has come in.
//
// A high bulk modulus would make the solver slow. So the first kind is softened, to
// f' = q + epsilon (theta - q), and each solve gives that f' for the next q (the augmented Lagrangian method of
// Hestenes 1969). Where that stops changing anything, q = theta and the law is the true one. That is slow where a
// pressure can hardly move the nodes, as in a confined body, so each round that stalls raises epsilon towards 1.

import package::bodies::bodies::{bodies};
import package::bodies::progress::{Line, noLine, progress, quadraticLine, skipsSteadyTerms};
import package::compute::tables::{Range};
import package::features::solid::solid::{currentDeformation, deformationAt, isPinned, solids, tetrahedra};
import package::features::solid::tissue::drainage::{fluidLaw};
import package::features::solid::tissue::tables::{elements, indexOf, isPinnedElement, tetrahedronAt, tissues};
import package::math::jets::{Jet, Law};
import package::math::matrix::{TINY, volumeRatio};
import package::terms::energy::{energies};
import package::terms::matrix::{matrices, stiffenedAfterStalls};

/// One row for each element of a body that has nodal volumes.
struct Share {
  volumes: vec4u,
  /// s, in pascals. Where it is zero, `volumes` is arbitrary.
  modulus: f32,
  /// W_e (J - 1), and its rate along the search direction.
  swelling: f32,
  rate: f32,
}

/// A porous body's first rows are its fluid's, one for each node.
struct NodalVolume {
  body: u32,
  members: Range,
  /// W
  weight: f32,
  /// The share of its energy that never relaxes.
  lasting: f32,
  /// epsilon before any stall, and q
  softening: f32,
  multiplier: f32,
  /// q at the start of the last step, and its change in the step before.
  earlier: vec2f,
  /// 1 + theta
  volume: f32,
  /// f' and f''
  strain: f32,
  stiffness: f32,
  /// Whether all its elements are pinned, so that the iterations skip it.
  isPinned: u32,
}

var<storage, read_write> shares: array<Share>;
var<storage, read_write> nodalVolumes: array<NodalVolume>;
/// The indices of each nodal volume's elements.
var<storage, read_write> volumeMembers: array<u32>;

fn hasNodalVolumes(body: u32) -> bool {
  return tissues[body].shares.count > 0u;
}

/// Before a body's first step. A pinned element still weighs in the nodal volumes that it shares with free ones.
fn prepareShare(index: u32, body: u32) {
  recordSwelling(index, body, tetrahedra[tetrahedronAt(index, body)].history);
  shares[tissues[body].shares.start + index].rate = 0.0;
}

/// Whether an element's nodal volumes, if it has any, are all pinned.
fn hasPinnedVolumes(index: u32, body: u32) -> bool {
  if (!hasNodalVolumes(body)) {
    return true;
  }
  let p = shares[tissues[body].shares.start + index].volumes + solids[body].nodalVolumes.start;
  return (nodalVolumes[p.x].isPinned & nodalVolumes[p.y].isPinned & nodalVolumes[p.z].isPinned & nodalVolumes[p.w].isPinned) != 0u;
}

/// q is expected to change as it did in the last step, as far as the step before bears that out. Otherwise the pressure
/// of a confined body would ring. The rest is for a body's first step. A fluid's law is not yet known at the start of
/// the step, so its rows never count as pinned.
@each(nodalVolumes, solids.nodalVolumes) @serial
fn prepareNodalVolumes(row: u32, body: u32) {
  let last = nodalVolumes[row].multiplier;
  if (tissues[body].hasStepped != 0u) {
    let earlier = nodalVolumes[row].earlier;
    let change = last - earlier.x;
    nodalVolumes[row].multiplier += clamp(change, min(2.0 * earlier.y, 0.0), max(2.0 * earlier.y, 0.0));
    nodalVolumes[row].earlier = vec2f(last, change);
    return;
  }
  var areAllPinned = row - solids[body].nodalVolumes.start >= solids[body].pores.count;
  let first = tissues[body].members + nodalVolumes[row].members.start;
  for (var member = first; areAllPinned && member < first + nodalVolumes[row].members.count; member++) {
    areAllPinned = isPinned(tetrahedronAt(volumeMembers[member], body));
  }
  nodalVolumes[row].isPinned = u32(areAllPinned);
  updateNodalVolume(row, body, 1.0);
  nodalVolumes[row].earlier = vec2f(nodalVolumes[row].multiplier, 0.0);
}

@each(elements, solids.elements)
fn measureSwelling(element: u32, body: u32) {
  if (skipsSteadyTerms(body) || !hasNodalVolumes(body)) {
    return;
  }
  if (!isPinnedElement(element, body)) {
    let index = indexOf(element, body);
    recordSwelling(index, body, deformationAt(tetrahedronAt(index, body), body));
  }
}

@each(elements, solids.elements)
fn surveySwelling(element: u32, body: u32) {
  if (hasNodalVolumes(body)) {
    let index = indexOf(element, body);
    recordSwelling(index, body, currentDeformation(tetrahedronAt(index, body), body));
  }
}

fn recordSwelling(index: u32, body: u32, F: mat3x3f) {
  shares[tissues[body].shares.start + index].swelling = shareWeight(index, body) * (volumeRatio(F) - 1.0);
}

/// `instant` is the factor by which viscosity scales the energy in this step.
fn recordRate(index: u32, body: u32, J: Jet, instant: f32) {
  shares[tissues[body].shares.start + index].rate = shareWeight(index, body) * sqrt(instant) * J.d;
}

fn shareWeight(index: u32, body: u32) -> f32 {
  return 0.25 * tetrahedra[tetrahedronAt(index, body)].volume * shares[tissues[body].shares.start + index].modulus;
}

@each(nodalVolumes, solids.nodalVolumes) @serial
fn measureNodalVolumes(row: u32, body: u32) {
  if (!skipsSteadyTerms(body) && nodalVolumes[row].isPinned == 0u) {
    updateNodalVolume(row, body, f32(progress[body].hasSettled) * min(nodalVolumes[row].stiffness, 1.0));
  }
}

/// Between steps. It also stores each `strain` for a report of stresses.
@each(nodalVolumes, solids.nodalVolumes) @serial @into(energies)
fn nodalVolumeEnergy(row: u32, body: u32) -> f32 {
  return nodalVolumes[row].lasting * nodalVolumes[row].weight * updateNodalVolume(row, body, f32(tissues[body].hasStepped == 0u));
}

fn thetaOf(row: u32, body: u32) -> f32 {
  var swelling = 0.0;
  let first = tissues[body].members + nodalVolumes[row].members.start;
  let end = first + nodalVolumes[row].members.count;
  for (var member = first; member < end; member++) {
    swelling += shares[tissues[body].shares.start + volumeMembers[member]].swelling;
  }
  return swelling / (nodalVolumes[row].weight + TINY);
}

/// The softened modulus is never below the pressure, which would otherwise burst a crushed body within one round.
fn softeningOf(row: u32, body: u32) -> f32 {
  let raised = stiffenedAfterStalls(nodalVolumes[row].softening, matrices[body].stalls);
  return min(max(raised, abs(nodalVolumes[row].multiplier)), 1.0);
}

/// The matrix has no nodal volumes, and gives each element this share of their modulus instead. Above a half, a round
/// never overshoots by more than it corrects. Near 1 it locks, and leaves error in motions that keep the nodal volumes.
const NODAL_SHARE = 0.65;

fn pooledModulus(index: u32, body: u32) -> f32 {
  if (!hasNodalVolumes(body)) {
    return 0.0;
  }
  let share = shares[tissues[body].shares.start + index];
  return NODAL_SHARE * share.modulus * softeningOf(share.volumes.x + solids[body].nodalVolumes.start, body);
}

/// First moves q by a share of the way to theta. Returns f.
fn updateNodalVolume(row: u32, body: u32, share: f32) -> f32 {
  let theta = thetaOf(row, body);
  let q = mix(nodalVolumes[row].multiplier, theta, share);
  nodalVolumes[row].multiplier = q;
  let softening = softeningOf(row, body);
  let strain = mix(q, theta, softening);
  var law = Law(0.5 * strain * strain, strain, softening);
  let node = row - solids[body].nodalVolumes.start;
  if (node < solids[body].pores.count) {
    law = fluidLaw(solids[body].pores.start + node, 1.0 + theta);
  }
  nodalVolumes[row].volume = 1.0 + theta;
  nodalVolumes[row].strain = law.slope;
  nodalVolumes[row].stiffness = law.curvature;
  return law.value;
}

/// The derivative of the nodal volumes' energy by an element's J, over its volume, in pascals.
fn nodalTension(index: u32, body: u32) -> f32 {
  let share = shares[tissues[body].shares.start + index];
  let p = share.volumes + solids[body].nodalVolumes.start;
  let sum = nodalVolumes[p.x].strain + nodalVolumes[p.y].strain + nodalVolumes[p.z].strain + nodalVolumes[p.w].strain;
  return 0.25 * share.modulus * sum;
}

/// W f'' theta'^2. The elements add the rest, which is their tension times J''.
@each(nodalVolumes, solids.nodalVolumes) @serial @into(progress.line)
fn nodalVolumeCurvature(row: u32, body: u32) -> Line {
  if (skipsSteadyTerms(body) || nodalVolumes[row].isPinned != 0u) {
    return noLine();
  }
  var rate = 0.0;
  let first = tissues[body].members + nodalVolumes[row].members.start;
  let end = first + nodalVolumes[row].members.count;
  for (var member = first; member < end; member++) {
    rate += shares[tissues[body].shares.start + volumeMembers[member]].rate;
  }
  let own = nodalVolumes[row];
  return quadraticLine(bodies[body].elasticWeight * own.stiffness * rate * (rate / (own.weight + TINY)));
}
