// An additive multilevel preconditioner: P g = B^-1 g + the sum over clusters of Z (Z^T H Z)^-1 Z^T g + the coarse
// solve. B holds the 3x3 diagonal blocks, and Z a cluster's six rigid motions. Leaves count as clusters: see
// `hierarchy.wgsl`.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::pieces::{pieceNodes};
import package::bodies::progress::{isDone};
import package::bodies::surface::{vertices};
import package::compute::tables::{NONE, Range};
import package::math::matrix::{diagonalMatrix, trace};
import package::math::screw::{
  Factors, SpatialMatrix, Twist, Wrench, addMatrices, addMatrixAt, addTwists, addWrenchAt, factorise, motionAt,
  solveSpatial
};
import package::math::spatial_block::{addBlockAt};
import package::solver::model::{isStrained, mayFreeze, models, mostWear};
import package::solver::preconditioners::aggregates::{
  Lever, aggregateAmong, aggregates, aggregations, nodeAggregates, vertexLevers
};
import package::solver::preconditioners::band::{bandCorrection};
import package::solver::preconditioners::blocks::{solveBlock};
import package::solver::preconditioners::galerkin::{coupleAggregate, galerkinMatrix, strainedTurning};
import package::solver::preconditioners::hierarchy::{bunches, clusters, firstNodeOf, hierarchies, leaves};
import package::solver::preconditioners::multigrid::cycle::{gridCorrection};
import package::solver::preconditioners::multigrid::grids::{usesGrids};
import package::solver::search::{ProductParts, Products, addCorrection, needsDefaultCorrection, searches, totalOf};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{matrices, matrixRows, wantsBlocks};

/// The levels correct much the same motions, so at full weight their sum would overshoot.
const LEVEL_WEIGHT = 0.6;

// After an assembly.

@each(leaves, hierarchies.leaves) @serial
fn weighLeaves(leaf: u32, body: u32) {
  if (wantsBlocks(body)) {
    leaves[leaf].origin = matrixRows[firstNodeOf(leaf)].arm;
    leaves[leaf].steady = galerkinMatrix(Range(leaf, 1u), body, false);
  }
}

@each(clusters, hierarchies.clusters) @serial
fn weighClusters(cluster: u32, body: u32) {
  if (wantsBlocks(body)) {
    clusters[cluster].steady = galerkinMatrix(clusters[cluster].leaves, body, false);
  }
}

@each(aggregates, aggregations.aggregates) @serial
fn weighAggregates(aggregate: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  // Nothing but inertia resists the rigid motions of a free piece that is not strained, and in a stiff one the rest would
  // be rounding. A volatile body's strain does not last, so it is left to `strainedTurning`.
  let isUnstrained = !isStrained(body) || matrices[body].isVolatile != 0u;
  let group = bunches[aggregate].leaves;
  aggregates[aggregate].origin = matrixRows[firstNodeOf(group.start)].arm;
  bunches[aggregate].steady = galerkinMatrix(group, body, aggregates[aggregate].isFree != 0u && isUnstrained);
  aggregates[aggregate].neighbours = coupleAggregate(aggregate, body);
}

@each(vertices, bodies.vertices)
fn weighVertices(vertex: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  let blend = bodies[body].nodes.start + vertices[vertex].nodes;
  var lever = vec4f(0.0);
  for (var k = 0; k < 4; k++) {
    lever += vertices[vertex].weights[k] * nodes[blend[k]].mobility * vec4f(matrixRows[blend[k]].arm, 1.0);
  }
  vertexLevers[vertex] = Lever(lever, aggregateAmong(blend, vertices[vertex].weights, body));
}

// At each set-up.

@each(leaves, hierarchies.leaves)
fn factorLeaves(leaf: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = leaves[leaf].members;
  var linked = SpatialMatrix();
  var loaded = SpatialMatrix();
  for (var member = own.start; member < own.start + own.count; member++) {
    let node = pieceNodes[member].node;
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

@each(clusters, hierarchies.clusters)
fn factorClusters(cluster: u32, body: u32) {
  if (!isDone(body)) {
    clusters[cluster].factors = factorise(addLeaves(withDrift(clusters[cluster].steady, body), clusters[cluster].leaves, true));
  }
}

@each(aggregates, aggregations.aggregates) @serial
fn linkAggregates(aggregate: u32, body: u32) {
  if (!needsDefaultCorrection(body)) {
    return;
  }
  var matrix = addLeaves(withDrift(bunches[aggregate].steady, body), bunches[aggregate].leaves, false);
  if (matrices[body].isVolatile != 0u && aggregates[aggregate].isFree != 0u) {
    matrix.angular += diagonalMatrix(vec3f(strainedTurning(bunches[aggregate].leaves)));
  }
  aggregates[aggregate].matrix = matrix;
}

fn addLeaves(steady: SpatialMatrix, own: Range, hasPairs: bool) -> SpatialMatrix {
  let first = own.start;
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

@each(leaves, hierarchies.leaves) @serial
fn solveLeaves(leaf: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = leaves[leaf].members;
  let first = firstNodeOf(leaf);
  let origin = modelArm(first, body);
  leaves[leaf].pivot = origin;
  var wrench = Wrench();
  for (var member = own.start; member < own.start + own.count; member++) {
    let node = pieceNodes[member].node;
    wrench = addWrenchAt(wrench, Wrench(nodeSums[node].gradient, vec3f(0.0)), modelArm(node, body) - origin);
  }
  leaves[leaf].wrench = wrench;
  let isAggregate = bunches[aggregations[body].aggregates.start + nodeAggregates[first]].leaves.count == 1u;
  leaves[leaf].correction = levelCorrection(leaves[leaf].factors, wrench, origin, select(LEVEL_WEIGHT, 0.0, isAggregate));
}

@each(clusters, hierarchies.clusters) @serial
fn solveClusters(cluster: u32, body: u32) {
  if (!isDone(body)) {
    let own = clusters[cluster].leaves;
    let origin = leaves[own.start].pivot;
    clusters[cluster].correction = levelCorrection(clusters[cluster].factors, sumWrenches(own), origin, LEVEL_WEIGHT);
  }
}

@each(aggregates, aggregations.aggregates) @serial
fn loadAggregates(aggregate: u32, body: u32) {
  if (needsDefaultCorrection(body)) {
    let own = bunches[aggregate].leaves;
    aggregates[aggregate].wrench = sumWrenches(own);
    aggregates[aggregate].drift = leaves[own.start].pivot - aggregates[aggregate].origin;
  }
}

fn levelCorrection(factors: Factors, wrench: Wrench, origin: vec3f, weight: f32) -> Twist {
  let twist = solveSpatial(factors, wrench);
  return Twist(weight * motionAt(twist, -origin), weight * twist.angular);
}

fn sumWrenches(own: Range) -> Wrench {
  let first = own.start;
  var sum = Wrench();
  for (var leaf = first; leaf < first + own.count; leaf++) {
    sum = addWrenchAt(sum, leaves[leaf].wrench, leaves[leaf].pivot - leaves[first].pivot);
  }
  return sum;
}

/// Every node that can move is in one leaf, whose nodes share a rigid motion from all the levels.
@each(leaves, hierarchies.leaves) @into(searches.products) @serial
fn correctByClusters(leaf: u32, body: u32) -> Products {
  if (!needsDefaultCorrection(body)) {
    return Products();
  }
  let isBalancing = searches[body].isBalancing != 0u;
  let hasClusters = !isBalancing && matrices[body].isFresh == 0u && !usesGrids(body);
  var twist = aggregates[aggregations[body].aggregates.start + nodeAggregates[firstNodeOf(leaf)]].correction;
  if (hasClusters) {
    twist = addTwists(twist, leaves[leaf].correction);
    for (var cluster = leaves[leaf].parent; cluster != NONE; cluster = clusters[cluster].parent) {
      twist = addTwists(twist, clusters[cluster].correction);
    }
  }
  var sum = ProductParts();
  let own = leaves[leaf].members;
  for (var member = own.start; member < own.start + own.count; member++) {
    let node = pieceNodes[member].node;
    var z = motionAt(twist, modelArm(node, body));
    if (hasClusters) {
      z += solveBlock(node);
    } else if (!isBalancing) {
      z += finerCorrection(node, body);
    }
    sum = addCorrection(sum, node, body, z);
  }
  return totalOf(sum);
}

/// In a body whose band or grids take the clusters' place.
fn finerCorrection(node: u32, body: u32) -> vec3f {
  if (matrices[body].isFresh != 0u) {
    return bandCorrection(node);
  }
  return solveBlock(node) + gridCorrection(node);
}

/// From the body's first node, in the shape whose rigid motions strain nothing: the matrix's, or a live body's own.
fn modelArm(node: u32, body: u32) -> vec3f {
  if (mayFreeze(body)) {
    return matrixRows[node].arm;
  }
  return nodeDifference(node, bodies[body].nodes.start);
}
