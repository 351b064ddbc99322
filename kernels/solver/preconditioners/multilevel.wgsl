// An additive multilevel preconditioner: P g = B^-1 g + the sum over clusters of Z (Z^T H Z)^-1 Z^T g + the coarse
// solve. B holds the 3x3 diagonal blocks, and Z a cluster's six rigid motions. The clusters are the runs of 8, 64,
// 512... nodes that are shorter than the body's aggregates. Those of 8 are the leaves, whose sums the others share.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::progress::{isDone};
import package::bodies::surface::{vertices};
import package::compute::tables::{Range};
import package::math::matrix::{diagonalMatrix, trace};
import package::math::screw::{
  Factors, SpatialMatrix, Twist, Wrench, addMatrices, addMatrixAt, addTwists, addWrenchAt, factorise, motionAt,
  solveSpatial
};
import package::math::spatial_block::{blockBetween, lowerPart};
import package::math::symmetric::{Symmetric, blockMatrix};
import package::solver::model::{mayFreeze, models, mostWear};
import package::solver::preconditioners::aggregates::{Lever, aggregates, aggregations, vertexLevers};
import package::solver::preconditioners::blocks::{solveBlock};
import package::solver::preconditioners::galerkin::{coupleAggregate, galerkinMatrix, strainedTurning};
import package::solver::search::{Products, correct, needsDefaultCorrection, searches};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{matrices, matrixRows, wantsBlocks};

const LEAF_SHIFT = 3u;
const LEAF_SIZE = 1u << LEAF_SHIFT;
/// The levels correct much the same motions, so at full weight their sum would overshoot.
const LEVEL_WEIGHT = 0.6;

/// One row for each body.
struct Hierarchy {
  leaves: Range,
  clusters: Range,
}

/// Matrices and wrenches are about a leaf's or a cluster's first node, and corrections about the body's.
struct Leaf {
  body: u32,
  /// Where that node was at the assembly, and its `modelArm` now.
  origin: vec3f,
  pivot: vec3f,
  steady: SpatialMatrix,
  /// The stiffness of its links, and that of its links and pairs together.
  linked: SpatialMatrix,
  loaded: SpatialMatrix,
  factors: Factors,
  wrench: Wrench,
  correction: Twist,
}

/// A body lists its clusters level by level.
struct Cluster {
  body: u32,
  leaves: Range,
  steady: SpatialMatrix,
  factors: Factors,
  correction: Twist,
}

var<storage, read_write> hierarchies: array<Hierarchy>;
var<storage, read_write> leaves: array<Leaf>;
var<storage, read_write> clusters: array<Cluster>;
/// The part of each aggregate's matrix that comes from the assembly.
var<storage, read_write> steadyAggregates: array<SpatialMatrix>;

// After an assembly.

@each(leaves, hierarchies.leaves) @serial
fn weighLeaves(leaf: u32, body: u32) {
  if (wantsBlocks(body)) {
    let own = nodesOf(Range(leaf - hierarchies[body].leaves.start, 1u), body);
    leaves[leaf].origin = matrixRows[own.x].arm;
    leaves[leaf].steady = galerkinMatrix(own.x, own.y, body);
  }
}

@each(clusters, hierarchies.clusters) @serial
fn weighClusters(cluster: u32, body: u32) {
  if (wantsBlocks(body)) {
    let own = nodesOf(clusters[cluster].leaves, body);
    clusters[cluster].steady = galerkinMatrix(own.x, own.y, body);
  }
}

@each(aggregates, aggregations.aggregates) @serial
fn weighAggregates(aggregate: u32, body: u32) {
  if (wantsBlocks(body)) {
    let own = nodesOf(leavesOf(aggregate, body), body);
    aggregates[aggregate].origin = matrixRows[own.x].arm;
    steadyAggregates[aggregate] = galerkinMatrix(own.x, own.y, body);
    aggregates[aggregate].neighbours = coupleAggregate(aggregate - aggregations[body].aggregates.start, own.x, own.y, body);
  }
}

@each(vertices, bodies.vertices)
fn weighVertices(vertex: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  let blend = vertices[vertex].nodes;
  var lever = vec4f(0.0);
  for (var k = 0; k < 4; k++) {
    let node = bodies[body].nodes.start + blend[k];
    lever += vertices[vertex].weights[k] * nodes[node].mobility * vec4f(matrixRows[node].arm, 1.0);
  }
  vertexLevers[vertex] = Lever(lever, aggregations[body].aggregates.start + (blend.x >> aggregations[body].shift));
}

// At each set-up.

@each(leaves, hierarchies.leaves)
fn factorLeaves(leaf: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = nodesOf(Range(leaf - hierarchies[body].leaves.start, 1u), body);
  var linked = SpatialMatrix();
  var loaded = SpatialMatrix();
  for (var node = own.x; node < own.y; node++) {
    if ((nodeSums[node].isLinked | nodeSums[node].isTouched) != 0u) {
      let arm = matrixRows[node].arm - leaves[leaf].origin;
      loaded = addBlockAt(loaded, nodeSums[node].block, arm);
      if (nodeSums[node].isLinked != 0u) {
        linked = addBlockAt(linked, nodeSums[node].linkBlock, arm);
      }
    }
  }
  leaves[leaf].linked = linked;
  leaves[leaf].loaded = loaded;
  leaves[leaf].factors = factorise(addMatrices(withDrift(leaves[leaf].steady, body), loaded));
}

/// Nodes on one line turn freely about it, and a live body's may since have left that line by as much as its matrix
/// may wear. Their forces would then spin them, so every turn gets the stiffness of so long an arm.
fn withDrift(steady: SpatialMatrix, body: u32) -> SpatialMatrix {
  let wear = select(mostWear(body), 0.0, mayFreeze(body));
  let squaredArm = wear * wear * models[body].wear.size / f32(bodies[body].nodes.count);
  return SpatialMatrix(steady.linear, steady.coupling, steady.angular + diagonalMatrix(vec3f(squaredArm * trace(steady.linear))));
}

fn addBlockAt(sum: SpatialMatrix, block: Symmetric, arm: vec3f) -> SpatialMatrix {
  return addMatrices(sum, lowerPart(blockBetween(vec4f(arm, 1.0), blockMatrix(block), vec4f(arm, 1.0))));
}

@each(clusters, hierarchies.clusters)
fn factorClusters(cluster: u32, body: u32) {
  if (!isDone(body)) {
    clusters[cluster].factors = factorise(addLeaves(withDrift(clusters[cluster].steady, body), clusters[cluster].leaves, body, true));
  }
}

@each(aggregates, aggregations.aggregates) @serial
fn linkAggregates(aggregate: u32, body: u32) {
  if (!needsDefaultCorrection(body)) {
    return;
  }
  var matrix = addLeaves(withDrift(steadyAggregates[aggregate], body), leavesOf(aggregate, body), body, false);
  if (matrices[body].isVolatile != 0u && aggregations[body].aggregates.count == 1u && bodies[body].hasPins == 0u) {
    matrix.angular += diagonalMatrix(vec3f(strainedTurning(body)));
  }
  aggregates[aggregate].matrix = matrix;
}

fn addLeaves(steady: SpatialMatrix, own: Range, body: u32, hasPairs: bool) -> SpatialMatrix {
  let first = hierarchies[body].leaves.start + own.start;
  var sum = steady;
  for (var leaf = first; leaf < first + own.count; leaf++) {
    var part = leaves[leaf].linked;
    if (hasPairs) {
      part = leaves[leaf].loaded;
    }
    if (part.linear[0].x + part.linear[1].y + part.linear[2].z > 0.0) {
      sum = addMatrixAt(sum, part, leaves[leaf].origin - leaves[first].origin);
    }
  }
  return sum;
}

// In each iteration.

@each(leaves, hierarchies.leaves)
fn solveLeaves(leaf: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let range = bodies[body].nodes;
  let first = range.start + LEAF_SIZE * (leaf - hierarchies[body].leaves.start);
  let origin = modelArm(first, body);
  leaves[leaf].pivot = origin;
  var wrench = Wrench();
  for (var k = 0u; k < LEAF_SIZE; k++) {
    // The last leaf may be short. Repeating its last node with no weight keeps the lanes together.
    let node = min(first + k, range.start + range.count - 1u);
    let gradient = f32(node == first + k) * nodeSums[node].gradient;
    wrench = addWrenchAt(wrench, Wrench(gradient, vec3f(0.0)), modelArm(node, body) - origin);
  }
  leaves[leaf].wrench = wrench;
  let isAggregate = range.count <= LEAF_SIZE || aggregations[body].shift == LEAF_SHIFT;
  leaves[leaf].correction = levelCorrection(leaves[leaf].factors, wrench, origin, select(LEVEL_WEIGHT, 0.0, isAggregate));
}

@each(clusters, hierarchies.clusters) @serial
fn solveClusters(cluster: u32, body: u32) {
  if (!isDone(body)) {
    let own = clusters[cluster].leaves;
    let origin = leaves[hierarchies[body].leaves.start + own.start].pivot;
    clusters[cluster].correction = levelCorrection(clusters[cluster].factors, sumWrenches(own, body), origin, LEVEL_WEIGHT);
  }
}

@each(aggregates, aggregations.aggregates) @serial
fn loadAggregates(aggregate: u32, body: u32) {
  if (needsDefaultCorrection(body)) {
    let own = leavesOf(aggregate, body);
    aggregates[aggregate].wrench = sumWrenches(own, body);
    aggregates[aggregate].drift = leaves[hierarchies[body].leaves.start + own.start].pivot - aggregates[aggregate].origin;
  }
}

fn levelCorrection(factors: Factors, wrench: Wrench, origin: vec3f, weight: f32) -> Twist {
  let twist = solveSpatial(factors, wrench);
  return Twist(weight * motionAt(twist, -origin), weight * twist.angular);
}

fn sumWrenches(own: Range, body: u32) -> Wrench {
  let first = hierarchies[body].leaves.start + own.start;
  var sum = Wrench();
  for (var leaf = first; leaf < first + own.count; leaf++) {
    sum = addWrenchAt(sum, leaves[leaf].wrench, leaves[leaf].pivot - leaves[first].pivot);
  }
  return sum;
}

@each(nodes, bodies.nodes) @into(searches.products)
fn correctByClusters(node: u32, body: u32) -> Products {
  if (!needsDefaultCorrection(body)) {
    return Products();
  }
  if (nodes[node].mobility == 0.0) {
    return Products();
  }
  let range = bodies[body].nodes;
  let index = node - range.start;
  let own = aggregations[body];
  var twist = addTwists(
    leaves[hierarchies[body].leaves.start + (index >> LEAF_SHIFT)].correction,
    aggregates[own.aggregates.start + (index >> own.shift)].correction,
  );
  var first = hierarchies[body].clusters.start;
  for (var shift = 2u * LEAF_SHIFT; shift < own.shift; shift += LEAF_SHIFT) {
    twist = addTwists(twist, clusters[first + (index >> shift)].correction);
    first += ((range.count - 1u) >> shift) + 1u;
  }
  return correct(node, body, solveBlock(node) + motionAt(twist, modelArm(node, body)));
}

/// An aggregate's leaves, counted from the body's first.
fn leavesOf(aggregate: u32, body: u32) -> Range {
  let size = 1u << (aggregations[body].shift - LEAF_SHIFT);
  let first = size * (aggregate - aggregations[body].aggregates.start);
  return Range(first, min(size, hierarchies[body].leaves.count - first));
}

/// The nodes of such leaves: the first, and the end.
fn nodesOf(own: Range, body: u32) -> vec2u {
  let range = bodies[body].nodes;
  return range.start + min(LEAF_SIZE * vec2u(own.start, own.start + own.count), vec2u(range.count));
}

/// From the body's first node, in the shape whose rigid motions strain nothing: the matrix's, or a live body's own.
fn modelArm(node: u32, body: u32) -> vec3f {
  if (mayFreeze(body)) {
    return matrixRows[node].arm;
  }
  return nodeDifference(node, bodies[body].nodes.start);
}
