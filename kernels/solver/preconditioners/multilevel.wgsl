// An additive multilevel preconditioner: P g = B^-1 g + the sum over clusters of Z (Z^T H Z)^-1 Z^T g, where B holds
// the 3x3 diagonal blocks and Z a cluster's six rigid motions. Without the clusters a stiff body would hardly
// fall, turn or bend, since its nodes can only do so together.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::progress::{isDone};
import package::compute::tables::{Range};
import package::math::matrix::{diagonalMatrix, solveDefinite, trace};
import package::math::screw::{
  SpatialMatrix, SpatialSystem, Twist, Wrench, addAt, factorise, motionAt, pointSystem, solveSpatial
};
import package::math::symmetric::{blockMatrix};
import package::solver::preconditioners::blocks::{nodeBlock, requestBlocks};
import package::solver::search::{Products, correct, needsDefaultCorrection, searches};
import package::terms::aggregates::{MOST_PARTITIONS, blockRequests, wantsBlocks};
import package::terms::gather::{nodeSums};

/// Levels hold clusters of 1, 8, 64 and 512 consecutive nodes, and the last one the whole body.
const LEVELS = MOST_PARTITIONS;
const LEAF_SIZE = 8u;

/// One row for each body.
struct Hierarchy {
  leaves: Range,
  clusters: Range,
}

/// The level whose blocks are asked for next. It is back at 0 after each set-up.
struct LevelCursor {
  level: u32,
}

/// The sums over LEAF_SIZE consecutive nodes, from which every cluster takes its own.
struct Leaf {
  body: u32,
  origin: vec3f,
  system: SpatialSystem,
}

/// A body lists its clusters level by level, from level 1.
struct Cluster {
  body: u32,
  level: u32,
  leaves: Range,
  /// Z^T H Z of the steady terms, about its first node.
  steady: SpatialMatrix,
  /// About the body's first node.
  correction: Twist,
}

var<storage, read_write> levelCursor: LevelCursor;
var<storage, read_write> hierarchies: array<Hierarchy>;
var<storage, read_write> leaves: array<Leaf>;
var<storage, read_write> clusters: array<Cluster>;

/// A node's cluster is its index in the body, shifted right by this.
fn clusterShift(level: u32) -> u32 {
  return select(3u * level, 31u, level == LEVELS - 1u);
}

/// A level that would hold the body in one cluster would only repeat the last.
fn hasLevel(nodeCount: u32, level: u32) -> bool {
  return level == 0u || level == LEVELS - 1u || nodeCount > (1u << clusterShift(level));
}

@each(nodes, bodies.nodes)
fn requestClusterBlocks(node: u32, body: u32) {
  let range = bodies[body].nodes;
  let level = levelCursor.level;
  requestBlocks(node, body, level, (node - range.start) >> clusterShift(level), hasLevel(range.count, level));
}

@once
fn nextLevel() {
  levelCursor.level = (levelCursor.level + 1u) % LEVELS;
}

@each(leaves, hierarchies.leaves)
fn sumLeaves(leaf: u32, body: u32) {
  if (!isDone(body)) {
    sumLeaf(leaf, body);
  }
}

@each(leaves, hierarchies.leaves)
fn sumSteadyLeaves(leaf: u32, body: u32) {
  if (blockRequests[body].partitionIndex > 0u && wantsBlocks(body)) {
    sumLeaf(leaf, body);
  }
}

@each(clusters, hierarchies.clusters) @serial
fn keepSteadyMatrices(cluster: u32, body: u32) {
  if (wantsBlocks(body) && clusters[cluster].level == blockRequests[body].partitionIndex) {
    clusters[cluster].steady = sumCluster(cluster, body, SpatialSystem()).matrix;
  }
}

/// The levels below the whole body correct much the same motions, so at full weight their sum would overshoot.
const LEVEL_WEIGHT = 0.6;

@each(clusters, hierarchies.clusters)
fn solveClusters(cluster: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  var system = sumCluster(cluster, body, SpatialSystem(clusters[cluster].steady, Wrench()));
  let isWhole = clusters[cluster].level == LEVELS - 1u;
  system.matrix.angular += diagonalMatrix(vec3f(select(turnPadding(cluster, body, system.matrix), 0.0, isWhole)));
  let twist = solveSpatial(factorise(system.matrix), system.wrench);
  let origin = leaves[hierarchies[body].leaves.start + clusters[cluster].leaves.start].origin;
  let weight = select(LEVEL_WEIGHT, 1.0, isWhole);
  clusters[cluster].correction = Twist(weight * motionAt(twist, -origin), weight * twist.angular);
}

const TURN_PADDING = 2e-2;
/// A cluster counts as a point if its stiffness against turning is below this share of what its span would give.
const POINTLIKE = 1e-2;

/// Pins, or a lattice's barely filled cells, can put all of a cluster's stiffness on one line, about which it turns
/// freely, and copies of a node can put it at one point. The steady matrix is older than the forces' lever arms, so
/// without padding, forces on nodes that have left that line or point would spin the cluster.
fn turnPadding(cluster: u32, body: u32, matrix: SpatialMatrix) -> f32 {
  let range = bodies[body].nodes;
  let own = clusters[cluster].leaves;
  let last = min(LEAF_SIZE * (own.start + own.count), range.count) - 1u;
  let span = nodeDifference(range.start + last, range.start + LEAF_SIZE * own.start);
  let spanned = trace(matrix.linear) * dot(span, span);
  return select(TURN_PADDING * trace(matrix.angular), spanned, trace(matrix.angular) < POINTLIKE * spanned);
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
  var coarse = Twist();
  var first = hierarchies[body].clusters.start;
  for (var level = 1u; level < LEVELS; level++) {
    if (hasLevel(range.count, level)) {
      let cluster = first + ((node - range.start) >> clusterShift(level));
      coarse.linear += clusters[cluster].correction.linear;
      coarse.angular += clusters[cluster].correction.angular;
      first += ((range.count - 1u) >> clusterShift(level)) + 1u;
    }
  }
  let fine = solveDefinite(nodeBlock(node), nodeSums[node].gradient);
  return correct(node, body, fine + motionAt(coarse, placeOf(node, body)), 0.0);
}

/// The node's position from a point in its body, which keeps lever arms precise far from the origin.
fn placeOf(node: u32, body: u32) -> vec3f {
  return nodeDifference(node, bodies[body].nodes.start);
}

fn sumLeaf(leaf: u32, body: u32) {
  let range = bodies[body].nodes;
  let first = range.start + LEAF_SIZE * (leaf - hierarchies[body].leaves.start);
  let origin = placeOf(first, body);
  var sum = SpatialSystem();
  for (var k = 0u; k < LEAF_SIZE; k++) {
    // The last leaf may be short. Repeating its last node with no weight keeps the lanes together.
    let node = min(first + k, range.start + range.count - 1u);
    let weight = f32(node == first + k);
    let part = pointSystem(weight * blockMatrix(nodeSums[node].block), weight * nodeSums[node].gradient);
    sum = addAt(sum, part, placeOf(node, body) - origin);
  }
  leaves[leaf].origin = origin;
  leaves[leaf].system = sum;
}

fn sumCluster(cluster: u32, body: u32, initial: SpatialSystem) -> SpatialSystem {
  let first = hierarchies[body].leaves.start + clusters[cluster].leaves.start;
  let end = first + clusters[cluster].leaves.count;
  let origin = leaves[first].origin;
  var sum = initial;
  for (var leaf = first; leaf < end; leaf++) {
    sum = addAt(sum, leaves[leaf].system, leaves[leaf].origin - origin);
  }
  return sum;
}
