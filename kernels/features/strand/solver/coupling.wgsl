// A strand's part in the coarse solve, as one aggregate, so that a needle moves with the tissue that holds it. The band
// has already found that rigid motion as if all else stood still, so the coarse solve's answer replaces that part of z.

import package::bodies::bodies::{bodies, counts, nodeDifference, nodes};
import package::bodies::progress::{isDone};
import package::bodies::surface::{vertices};
import package::features::strand::rod::{bendAt, isStrand, rods, segments, stiffnessOf};
import package::features::strand::solver::band::{slackGradient};
import package::math::matrix::{contract, trace};
import package::math::screw::{
  SpatialMatrix, Twist, Wrench, addTwists, addWrenchAt, factorise, motionAt, scaleTwist, solveSpatial
};
import package::math::spatial_block::{addBlockAt};
import package::math::symmetric::{Symmetric, addBlocks, blockMatrix, directedBlock, isotropicBlock};
import package::solver::preconditioners::aggregates::{Lever, aggregates, aggregations, isCoupled, vertexLevers};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{matrixRows};

/// For each body: the rigid motion in the band's own z.
var<storage, read_write> chainTwists: array<Twist>;

fn hasAggregate(body: u32) -> bool {
  return isStrand(body) && !isDone(body) && aggregations[body].aggregates.count > 0u;
}

fn isCoupledStrand(body: u32) -> bool {
  return isStrand(body) && isCoupled(body);
}

/// At each renewal. A strand's vertices are its nodes.
@each(vertices, bodies.vertices)
fn leverChains(vertex: u32, body: u32) {
  if (hasAggregate(body)) {
    let node = bodies[body].nodes.start + vertices[vertex].nodes.x;
    matrixRows[node].arm = armOf(node, body);
    vertexLevers[vertex] = Lever(vec4f(armOf(node, body), 1.0), aggregations[body].aggregates.start);
  }
}

/// At each set-up. It is coupled once a link holds it across more than one line. On a long bond it would swing faster
/// than the coarse matrix is renewed, and on none the band alone is exact.
@each(bodies, counts.bodies) @serial
fn weighChains(body: u32) {
  if (!hasAggregate(body)) {
    return;
  }
  var isHeld = false;
  for (var node = bodies[body].nodes.start; node < bodies[body].nodes.start + bodies[body].nodes.count; node++) {
    // A block of rank 1 has a trace that is no more than its norm. One of rank 2 has 1.4 times that.
    let block = blockMatrix(nodeSums[node].linkBlock);
    isHeld = isHeld || trace(block) > 1.2 * sqrt(contract(block, block));
  }
  aggregations[body].isCoupled = u32(isHeld);
  aggregates[aggregations[body].aggregates.start].matrix = rigidMatrix(body, false);
}

/// Before `solveChains`, which changes the tensions.
@each(bodies, counts.bodies) @serial
fn loadChains(body: u32) {
  if (!isCoupledStrand(body)) {
    return;
  }
  var wrench = Wrench();
  for (var node = bodies[body].nodes.start; node < bodies[body].nodes.start + bodies[body].nodes.count; node++) {
    wrench = addWrenchAt(wrench, Wrench(slackGradient(node, body), vec3f(0.0)), armOf(node, body));
  }
  aggregates[aggregations[body].aggregates.start].wrench = wrench;
  chainTwists[body] = solveSpatial(factorise(rigidMatrix(body, true)), wrench);
}

/// Z^T H Z of the band's matrix, about the first node. A straight move along a turn works against tension and bends.
fn rigidMatrix(body: u32, hasPairs: bool) -> SpatialMatrix {
  var sum = SpatialMatrix();
  for (var node = bodies[body].nodes.start; node < bodies[body].nodes.start + bodies[body].nodes.count; node++) {
    var block = nodeSums[node].linkBlock;
    if (hasPairs) {
      block = nodeSums[node].block;
    }
    sum = addBlockAt(sum, addBlocks(block, isotropicBlock(nodes[node].mass)), armOf(node, body));
  }
  var turning = Symmetric();
  for (var segment = rods[body].segments.start; segment < rods[body].segments.start + rods[body].segments.count; segment++) {
    let own = segments[segment];
    turning = addBlocks(turning, across(own.tangent, own.tensions.x * own.span));
    turning = addBlocks(turning, across(bendAt(segment, body), stiffnessOf(body) * own.bending));
  }
  sum.angular += blockMatrix(turning);
  return sum;
}

/// The matrix of stiffness |omega x v|^2.
fn across(v: vec3f, stiffness: f32) -> Symmetric {
  return directedBlock(stiffness * dot(v, v), -stiffness, v);
}

/// What the coarse solve adds to the band's z.
fn coarseChange(node: u32, body: u32) -> vec3f {
  if (!isCoupledStrand(body)) {
    return vec3f(0.0);
  }
  let change = addTwists(aggregates[aggregations[body].aggregates.start].correction, scaleTwist(chainTwists[body], -1.0));
  return motionAt(change, armOf(node, body));
}

fn armOf(node: u32, body: u32) -> vec3f {
  return nodeDifference(node, bodies[body].nodes.start);
}
