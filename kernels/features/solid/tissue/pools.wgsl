// Volume that is averaged at nodes. Linear tetrahedra lock if each must keep its own volume, since there are five of them
// to a node. So the elements around a node share a *pool*, which stores W f(theta), where theta is the mean of their
// J - 1, weighted by W_e = V s / 4. A pool is one of two kinds:
//
// - The bulk modulus that a nearly incompressible or plastic element does not keep for itself: s is that modulus, and
//   f is theta^2 / 2. Regions have pools of their own, so pressure may jump between them.
// - The fluid in a porous element: s is its modulus K, and f' is ln(1 + theta) less the fluid that has come in.

import package::bodies::bodies::{bodies};
import package::bodies::progress::{Line, isDone, noLine, progress, quadraticLine};
import package::compute::tables::{Range};
import package::features::solid::solid::{currentDeformation, deformationAt, solids, tetrahedra};
import package::features::solid::tissue::drainage::{fluidLaw};
import package::features::solid::tissue::tables::{elements, indexOf, tetrahedronAt, tissues};
import package::math::jets::{Jet, Law};
import package::math::matrix::{TINY, volumeRatio};
import package::terms::energy::{energies};

/// One row for each element of a body that has pools.
struct Share {
  pools: vec4u,
  /// s, in pascals. Zero in an element that has none, whose `pools` are then any.
  modulus: f32,
  /// W_e (J - 1), and its rate along the search direction.
  swelling: f32,
  rate: f32,
}

/// A porous body's first pools are its fluid's, one for each node.
struct Pool {
  body: u32,
  members: Range,
  /// W
  weight: f32,
  /// The share of its energy that never relaxes.
  lasting: f32,
  /// 1 + theta
  volume: f32,
  /// f' and f''
  strain: f32,
  stiffness: f32,
}

var<storage, read_write> shares: array<Share>;
var<storage, read_write> pools: array<Pool>;
/// The indices of each pool's elements.
var<storage, read_write> poolMembers: array<u32>;

fn hasPools(body: u32) -> bool {
  return tissues[body].shares.count > 0u;
}

@each(elements, solids.elements)
fn measureSwelling(element: u32, body: u32) {
  if (!isDone(body) && hasPools(body)) {
    let index = indexOf(element, body);
    recordSwelling(index, body, deformationAt(tetrahedronAt(index, body), body));
  }
}

@each(elements, solids.elements)
fn surveySwelling(element: u32, body: u32) {
  if (hasPools(body)) {
    let index = indexOf(element, body);
    recordSwelling(index, body, currentDeformation(tetrahedronAt(index, body), body));
  }
}

fn recordSwelling(index: u32, body: u32, F: mat3x3f) {
  shares[tissues[body].shares.start + index].swelling = shareWeight(index, body) * (volumeRatio(F) - 1.0);
}

/// `instant` is the factor by which viscosity scales the pool's energy in this step.
fn recordRate(index: u32, body: u32, J: Jet, instant: f32) {
  shares[tissues[body].shares.start + index].rate = shareWeight(index, body) * sqrt(instant) * J.d;
}

fn shareWeight(index: u32, body: u32) -> f32 {
  return 0.25 * tetrahedra[tetrahedronAt(index, body)].volume * shares[tissues[body].shares.start + index].modulus;
}

@each(pools, solids.pools) @serial
fn measurePools(pool: u32, body: u32) {
  if (!isDone(body)) {
    updatePool(pool, body);
  }
}

/// Between steps. It also leaves each pool's strain for a report of stresses.
@each(pools, solids.pools) @serial @into(energies)
fn poolEnergy(pool: u32, body: u32) -> f32 {
  return pools[pool].lasting * pools[pool].weight * updatePool(pool, body);
}

/// Returns f.
fn updatePool(pool: u32, body: u32) -> f32 {
  var swelling = 0.0;
  let first = tissues[body].members + pools[pool].members.start;
  let end = first + pools[pool].members.count;
  for (var member = first; member < end; member++) {
    swelling += shares[tissues[body].shares.start + poolMembers[member]].swelling;
  }
  let theta = swelling / (pools[pool].weight + TINY);
  var law = Law(0.5 * theta * theta, theta, 1.0);
  let node = pool - solids[body].pools.start;
  if (node < solids[body].pores.count) {
    law = fluidLaw(solids[body].pores.start + node, 1.0 + theta);
  }
  pools[pool].volume = 1.0 + theta;
  pools[pool].strain = law.slope;
  pools[pool].stiffness = law.curvature;
  return law.value;
}

/// The derivative of the pools' energy by an element's J, over its volume, in pascals.
fn pooledTension(index: u32, body: u32) -> f32 {
  let share = shares[tissues[body].shares.start + index];
  let p = share.pools + solids[body].pools.start;
  return 0.25 * share.modulus * (pools[p.x].strain + pools[p.y].strain + pools[p.z].strain + pools[p.w].strain);
}

/// W f'' theta'^2. The elements add the rest, which is their tension times J''.
@each(pools, solids.pools) @serial @into(progress.line)
fn poolCurvature(pool: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  var rate = 0.0;
  let first = tissues[body].members + pools[pool].members.start;
  let end = first + pools[pool].members.count;
  for (var member = first; member < end; member++) {
    rate += shares[tissues[body].shares.start + poolMembers[member]].rate;
  }
  return quadraticLine(bodies[body].elasticWeight * pools[pool].stiffness * rate * (rate / (pools[pool].weight + TINY)));
}
