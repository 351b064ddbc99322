// Z^T H Z of the assembled matrix, for the rigid motions Z of runs of leaves. Z is taken where the nodes were at the
// assembly, so that it matches the matrix however the body has turned since. Pinned nodes do not move with it.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::pieces::{pieceNodes};
import package::compute::tables::{Range};
import package::math::matrix::{contract, crossMatrix, diagonalMatrix, outer, zeroMatrix};
import package::math::screw::{SpatialMatrix, addMatrices};
import package::math::spatial_block::{addSpatialBlocks, blockBetween, forceForTurn};
import package::solver::preconditioners::aggregates::{
  aggregates, aggregations, innerRow, loadInner, nodeAggregates, storeInner
};
import package::solver::preconditioners::hierarchy::{bunches, firstNodeOf, membersOfLeaves, nodeLeaves};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{entriesOf, matrixEntries, matrixOf, matrixRows};

/// About their first node. With `isInertial` the stiffness is left out.
fn galerkinMatrix(group: Range, body: u32, isInertial: bool) -> SpatialMatrix {
  let members = membersOfLeaves(group);
  let origin = matrixRows[firstNodeOf(group.start)].arm;
  var sum = SpatialMatrix();
  for (var member = members.x; member < members.y; member++) {
    let node = pieceNodes[member].node;
    let arm = matrixRows[node].arm;
    var held = diagonalMatrix(vec3f(nodes[node].mass));
    var turned = zeroMatrix();
    let own = entriesOf(node, body);
    for (var entry = own.x; !isInertial && entry < own.y; entry++) {
      let other = bodies[body].nodes.start + matrixEntries[entry].node;
      let K = matrixOf(matrixEntries[entry].block);
      if (nodeLeaves[other] - group.start < group.count) {
        turned += forceForTurn(K, matrixRows[other].arm - arm);
      } else {
        held -= K;
      }
    }
    let r = arm - origin;
    sum = addMatrices(sum, SpatialMatrix(held, crossMatrix(r, held), crossMatrix(r, turned + forceForTurn(held, r))));
  }
  return sum;
}

/// Writes the blocks between an aggregate and the earlier ones of its piece. Returns its `neighbours`.
fn coupleAggregate(aggregate: u32, body: u32) -> u32 {
  var neighbours = 0u;
  let group = bunches[aggregate].leaves;
  let members = membersOfLeaves(group);
  for (var member = members.x; aggregates[aggregate].place > 0u && member < members.y; member++) {
    let node = pieceNodes[member].node;
    let lever = vec4f(matrixRows[node].arm - matrixRows[firstNodeOf(group.start)].arm, 1.0);
    let own = entriesOf(node, body);
    for (var entry = own.x; entry < own.y; entry++) {
      let other = bodies[body].nodes.start + matrixEntries[entry].node;
      if (nodeLeaves[other] < group.start) {
        let earlier = aggregations[body].aggregates.start + nodeAggregates[other];
        let arm = matrixRows[other].arm - matrixRows[firstNodeOf(bunches[earlier].leaves.start)].arm;
        let row = innerRow(aggregate, earlier);
        let bit = 1u << (aggregate - earlier);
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

/// A strained piece resists a straight move along a turn. For any energy that ignores rotation, that stiffness is
/// tr W - W, with W the virial, the sum of r g^T. This gives the size of W.
fn strainedTurning(group: Range) -> f32 {
  let members = membersOfLeaves(group);
  var W = zeroMatrix();
  for (var member = members.x; member < members.y; member++) {
    let node = pieceNodes[member].node;
    W += outer(nodeDifference(node, firstNodeOf(group.start)), nodeSums[node].steady);
  }
  return sqrt(contract(W, W));
}
