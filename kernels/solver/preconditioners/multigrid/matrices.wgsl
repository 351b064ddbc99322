// Each grid's matrix is P^T A P of the finer one's (Galerkin). That takes several times as long as an assembly, so it is
// done only when the body's stiffness has changed. Afterwards each node notes its rotation R, and the grids stand for R A R^T.

import package::bodies::bodies::{bodies, counts, nodes};
import package::math::matrix::{TINY, contract, diagonalMatrix, outer, zeroMatrix};
import package::math::polar::{polarDecomposition};
import package::math::rotation::{quaternionOf, rotationMatrix};
import package::math::symmetric::{
  Symmetric, addBlocks, blockMatrix, invertDefinite, scaleBlock, symmetricPart
};
import package::solver::preconditioners::multigrid::grids::{
  Parents, coarserGrids, endOf, gridChildren, gridEntries, gridNodes, grids, isOnFinest, multigrids, seats, usesGrids
};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{Columns, columnsOf, entriesOf, matrices, matrixEntries, matrixOf, matrixRows, wantsBlocks};

fn wantsGridMatrices(body: u32) -> bool {
  return usesGrids(body) && wantsBlocks(body) && matrices[body].isRestiffened != 0u;
}

// After an assembly.

/// The rotation that best fits its edges (Kabsch 1976).
@each(nodes, bodies.nodes)
fn alignSeats(node: u32, body: u32) {
  if (!usesGrids(body) || !wantsBlocks(body)) {
    return;
  }
  if (wantsGridMatrices(body)) {
    seats[node].arm = matrixRows[node].arm;
    seats[node].rotation = vec4f(0.0, 0.0, 0.0, 1.0);
    return;
  }
  var covariance = zeroMatrix();
  let own = entriesOf(node, body);
  for (var entry = own.x; entry < own.y; entry++) {
    let other = bodies[body].nodes.start + matrixEntries[entry].node;
    covariance += outer(matrixRows[other].arm - matrixRows[node].arm, seats[other].arm - seats[node].arm);
  }
  if (own.y > own.x) {
    seats[node].rotation = quaternionOf(polarDecomposition((1.0 / (matrixRows[node].span + TINY)) * covariance).rotation);
  }
}

@each(gridNodes, multigrids.gridNodes) @serial
fn weighFinestGrid(row: u32, body: u32) {
  if (wantsGridMatrices(body) && isOnFinest(row, body)) {
    weighGridRow(row, body, true);
  }
}

@each(bodies, counts.bodies) @team
fn weighCoarserGrids(body: u32) {
  let coarser = coarserGrids(body, wantsGridMatrices(body));
  for (var grid = coarser.x; grid < coarser.y; grid++) {
    for (var row = grids[grid].start + teamLane(); row < endOf(grids[grid]); row += teamSize()) {
      weighGridRow(row, body, false);
    }
    teamBarrier();
  }
}

/// D is half of the sum of the diagonal block and the sizes of the others. Then 2 D - A is never negative, whatever the mesh, which
/// is what smoothing needs to converge (Baker, Falgout, Kolev and Yang 2011).
fn weighGridRow(row: u32, body: u32, isFinest: bool) {
  let entries = gridNodes[row].entries;
  for (var entry = entries.start; entry < endOf(entries); entry++) {
    gridEntries[entry].block = Columns();
  }
  for (var index = gridNodes[row].children.start; index < endOf(gridNodes[row].children); index++) {
    let child = gridChildren[index];
    if (isFinest) {
      spreadBlock(row, child.weight * blockMatrix(matrixRows[child.row].block), seats[child.row].parents);
      let own = entriesOf(child.row, body);
      for (var entry = own.x; entry < own.y; entry++) {
        let other = bodies[body].nodes.start + matrixEntries[entry].node;
        spreadBlock(row, child.weight * matrixOf(matrixEntries[entry].block), seats[other].parents);
      }
    } else {
      for (var entry = gridNodes[child.row].entries.start; entry < endOf(gridNodes[child.row].entries); entry++) {
        spreadBlock(row, child.weight * matrixOf(gridEntries[entry].block), gridNodes[gridEntries[entry].column].parents);
      }
    }
  }
  var bound = Symmetric();
  for (var entry = entries.start; entry < endOf(entries); entry++) {
    let A = matrixOf(gridEntries[entry].block);
    if (gridEntries[entry].column == row) {
      bound = addBlocks(bound, symmetricPart(A));
    } else {
      // This bounds the root of A A^T from above, and is exact if that is isotropic.
      let size = sqrt(contract(A, A) / 3.0) + TINY;
      bound = addBlocks(bound, symmetricPart((0.5 / size) * A * transpose(A) + diagonalMatrix(vec3f(0.5 * size))));
    }
  }
  gridNodes[row].bound = scaleBlock(bound, 0.5);
}

/// Adds a block to the row's entry for each of the parents.
fn spreadBlock(row: u32, block: mat3x3f, parents: Parents) {
  for (var k = 0; k < 4 && parents.weights[k] != 0.0; k++) {
    var entry = gridNodes[row].entries.start;
    for (var count = gridNodes[row].entries.count; count > 1u; count -= count / 2u) {
      entry += select(0u, count / 2u, gridEntries[entry + count / 2u].column <= parents.rows[k]);
    }
    gridEntries[entry].block = columnsOf(matrixOf(gridEntries[entry].block) + parents.weights[k] * block);
  }
}

// At each set-up. A node's pairs and links count as springs that hold it in place, and are shared among its parents.

@each(gridNodes, multigrids.gridNodes) @serial
fn loadFinestGrid(row: u32, body: u32) {
  if (usesGrids(body) && isOnFinest(row, body)) {
    loadGridRow(row, true);
  }
}

@each(bodies, counts.bodies) @team
fn loadCoarserGrids(body: u32) {
  let coarser = coarserGrids(body, usesGrids(body));
  for (var grid = coarser.x; grid < coarser.y; grid++) {
    for (var row = grids[grid].start + teamLane(); row < endOf(grids[grid]); row += teamSize()) {
      loadGridRow(row, false);
    }
    teamBarrier();
  }
}

fn loadGridRow(row: u32, isFinest: bool) {
  var load = Symmetric();
  for (var index = gridNodes[row].children.start; index < endOf(gridNodes[row].children); index++) {
    let child = gridChildren[index];
    if (!isFinest) {
      load = addBlocks(load, scaleBlock(gridNodes[child.row].load, child.weight));
    } else if ((nodeSums[child.row].isLinked | nodeSums[child.row].isTouched) != 0u) {
      let R = rotationMatrix(seats[child.row].rotation);
      load = addBlocks(load, scaleBlock(symmetricPart(transpose(R) * blockMatrix(nodeSums[child.row].block) * R), child.weight));
    }
  }
  gridNodes[row].load = load;
  gridNodes[row].smoother = invertDefinite(addBlocks(gridNodes[row].bound, load));
}
