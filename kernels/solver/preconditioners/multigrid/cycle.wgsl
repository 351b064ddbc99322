// Co-rotated multigrid, which takes the place of the leaves and clusters in a large solid. A cluster's rigid motion
// tears it from its neighbours, so their corrections grow poorer as the mesh grows finer. Those of the grids are smooth.
//
// It is one V-cycle over the grids (Dick, Georgii and Westermann 2011). On the way down, each smooths its problem once,
// by x += D^-1 (b - A x), and hands the residual on. On the way up it adds the coarser one's answer, and smooths again.
// The body's own nodes have only their diagonal blocks, which saves two products with their matrix.

import package::bodies::bodies::{bodies, counts, nodes};
import package::math::rotation::{inverted, rotate};
import package::math::symmetric::{applyBlock};
import package::solver::preconditioners::multigrid::grids::{
  Parents, coarserGrids, endOf, gridChildren, gridEntries, gridNodes, grids, isOnFinest, multigrids, seats, usesGrids
};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{matrixOf};

@each(nodes, bodies.nodes)
fn turnGradients(node: u32, body: u32) {
  if (usesGrids(body)) {
    seats[node].residual = rotate(inverted(seats[node].rotation), nodeSums[node].gradient);
  }
}

@each(gridNodes, multigrids.gridNodes) @serial
fn enterFinestGrid(row: u32, body: u32) {
  if (usesGrids(body) && isOnFinest(row, body)) {
    enterRow(row, true);
  }
}

@each(gridNodes, multigrids.gridNodes) @serial
fn measureFinestGrid(row: u32, body: u32) {
  if (usesGrids(body) && isOnFinest(row, body)) {
    gridNodes[row].residual = residualAt(row);
  }
}

/// Together they have a seventh of the finest grid's nodes.
@each(bodies, counts.bodies) @team
fn cycleCoarserGrids(body: u32) {
  let coarser = coarserGrids(body, usesGrids(body));
  for (var grid = coarser.x; grid < coarser.y; grid++) {
    for (var row = grids[grid].start + teamLane(); row < endOf(grids[grid]); row += teamSize()) {
      enterRow(row, false);
    }
    teamBarrier();
    for (var row = grids[grid].start + teamLane(); grid + 1u < coarser.y && row < endOf(grids[grid]); row += teamSize()) {
      gridNodes[row].residual = residualAt(row);
    }
    teamBarrier();
  }
  for (var above = coarser.y; above > coarser.x; above--) {
    let own = grids[above - 1u];
    for (var row = own.start + teamLane(); row < endOf(own); row += teamSize()) {
      gridNodes[row].guess += interpolated(gridNodes[row].parents);
    }
    teamBarrier();
    for (var row = own.start + teamLane(); row < endOf(own); row += teamSize()) {
      leaveRow(row);
    }
    teamBarrier();
  }
}

@each(gridNodes, multigrids.gridNodes) @serial
fn correctFinestGrid(row: u32, body: u32) {
  if (usesGrids(body) && isOnFinest(row, body)) {
    gridNodes[row].guess += interpolated(gridNodes[row].parents);
  }
}

@each(gridNodes, multigrids.gridNodes) @serial
fn leaveFinestGrid(row: u32, body: u32) {
  if (usesGrids(body) && isOnFinest(row, body)) {
    leaveRow(row);
  }
}

fn gridCorrection(node: u32) -> vec3f {
  return rotate(seats[node].rotation, interpolated(seats[node].parents));
}

fn enterRow(row: u32, isFinest: bool) {
  var force = vec3f(0.0);
  let children = gridNodes[row].children;
  for (var index = children.start; index < endOf(children); index++) {
    let child = gridChildren[index];
    if (isFinest) {
      force += child.weight * seats[child.row].residual;
    } else {
      force += child.weight * gridNodes[child.row].residual;
    }
  }
  gridNodes[row].force = force;
  gridNodes[row].guess = applyBlock(gridNodes[row].smoother, force);
}

fn leaveRow(row: u32) {
  gridNodes[row].solution = gridNodes[row].guess + applyBlock(gridNodes[row].smoother, residualAt(row));
}

fn residualAt(row: u32) -> vec3f {
  var residual = gridNodes[row].force - applyBlock(gridNodes[row].load, gridNodes[row].guess);
  let entries = gridNodes[row].entries;
  for (var entry = entries.start; entry < endOf(entries); entry++) {
    residual -= matrixOf(gridEntries[entry].block) * gridNodes[gridEntries[entry].column].guess;
  }
  return residual;
}

fn interpolated(parents: Parents) -> vec3f {
  var sum = vec3f(0.0);
  for (var k = 0; k < 4; k++) {
    // A parent with no weight may be any row, even another body's.
    sum += select(vec3f(0.0), parents.weights[k] * gridNodes[parents.rows[k]].solution, parents.weights[k] != 0.0);
  }
  return sum;
}
