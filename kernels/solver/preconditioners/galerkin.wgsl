// Z^T H Z of the assembled matrix, for the rigid motions Z of runs of nodes. Z is taken where the nodes were at the
// assembly, so that it matches the matrix however the body has turned since. Pinned nodes do not move with it.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::math::matrix::{contract, crossMatrix, diagonalMatrix, outer, zeroMatrix};
import package::math::screw::{SpatialMatrix, addMatrices};
import package::math::spatial_block::{addSpatialBlocks, blockBetween, forceForTurn};
import package::solver::preconditioners::aggregates::{aggregations, innerRow, loadInner, storeInner};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{entriesOf, matrices, matrixEntries, matrixOf, matrixRows};

/// Of the nodes from `first` to `end`, about the first.
fn galerkinMatrix(first: u32, end: u32, body: u32) -> SpatialMatrix {
  // Nothing but inertia resists the rigid motions of a free body that is not strained, and in a stiff one the rest would
  // be rounding. A volatile body's strain does not last, so it is left to `strainedTurning`.
  let isUnstrained = matrices[body].isStrained == 0u || matrices[body].isVolatile != 0u;
  let isFree = end - first == bodies[body].nodes.count && bodies[body].hasPins == 0u && isUnstrained;
  var sum = SpatialMatrix();
  for (var node = first; node < end; node++) {
    let arm = matrixRows[node].arm;
    var held = diagonalMatrix(vec3f(nodes[node].mobility * nodes[node].mass));
    var turned = zeroMatrix();
    let own = entriesOf(node, body);
    for (var entry = own.x; !isFree && entry < own.y; entry++) {
      let other = bodies[body].nodes.start + matrixEntries[entry].node;
      let K = matrixOf(matrixEntries[entry].block);
      if (other - first < end - first && nodes[other].mobility != 0.0) {
        turned += forceForTurn(K, matrixRows[other].arm - arm);
      } else {
        held -= K;
      }
    }
    let r = arm - matrixRows[first].arm;
    sum = addMatrices(sum, SpatialMatrix(held, crossMatrix(r, held), crossMatrix(r, turned + forceForTurn(held, r))));
  }
  return sum;
}

/// Writes the blocks between an aggregate, which holds those nodes, and the earlier ones of its body. Returns its `neighbours`.
fn coupleAggregate(index: u32, first: u32, end: u32, body: u32) -> u32 {
  var neighbours = 0u;
  let start = bodies[body].nodes.start;
  let shift = aggregations[body].shift;
  for (var node = first; index > 0u && node < end; node++) {
    let lever = vec4f(matrixRows[node].arm - matrixRows[first].arm, 1.0);
    let own = entriesOf(node, body);
    for (var entry = own.x; entry < own.y; entry++) {
      let other = matrixEntries[entry].node;
      if (start + other < first && nodes[start + other].mobility != 0.0) {
        let arm = matrixRows[start + other].arm - matrixRows[start + ((other >> shift) << shift)].arm;
        let row = innerRow(body, index, other >> shift);
        let bit = 1u << (index - (other >> shift));
        var block = blockBetween(lever, matrixOf(matrixEntries[entry].block), vec4f(arm, 1.0));
        if ((neighbours & bit) != 0u) {
          block = addSpatialBlocks(block, loadInner(row));
        }
        storeInner(row, block);
        neighbours |= bit;
      }
    }
  }
  return neighbours;
}

/// A strained body resists a straight move along a turn. For any energy that ignores rotation, that stiffness is
/// tr W - W, with W the virial, the sum of r g^T. This gives the size of W.
fn strainedTurning(body: u32) -> f32 {
  let range = bodies[body].nodes;
  var W = zeroMatrix();
  for (var node = range.start; node < range.start + range.count; node++) {
    W += outer(nodeDifference(node, range.start), nodeSums[node].steady);
  }
  return sqrt(contract(W, W));
}
