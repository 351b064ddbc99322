// The exact solve that takes the place of the blocks and clusters in a small, stiff sheet. Such a body folds with next
// to no force, in ways that no cluster's rigid motions can follow, and its stiffness turns with it. So its whole matrix is
// assembled and factored in every pass, as in Newton's method. Pairs and links count by their diagonal blocks, so the coarse
// solve is still added.
//
// The host orders the nodes so that the matrix is a narrow band. It is factored in place as L L^T (Cholesky).

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{isDone};
import package::bodies::surface::{vertices};
import package::compute::tables::{Range};
import package::math::matrix::{diagonalMatrix, trace};
import package::math::rounding::{EPSILON};
import package::math::symmetric::{blockMatrix, inverseRoot, symmetricPart};
import package::solver::sweep::{isRetreating};
import package::terms::gather::{gatherNodeBlock, nodeSums};
import package::terms::matrix::{Columns, columnsOf, edges, entriesOf, gatherEdge, matrices, matrixEntries, matrixOf};
import package::terms::pair_rows::{gatherVertexBlock};

/// One row for each body. It is empty unless the body's matrix `isFresh`.
struct Band {
  bandColumns: Range,
}

/// The rows that it names count from the start of their tables.
struct BandColumn {
  body: u32,
  node: u32,
  /// In `bandBlocks`: from the diagonal down, one for each of the following columns.
  blocks: Range,
  /// The inverse of L^T on the diagonal.
  root: Columns,
  /// g as the elimination leaves it, and z.
  residual: vec3f,
  solution: vec3f,
}

var<storage, read_write> bands: array<Band>;
var<storage, read_write> bandColumns: array<BandColumn>;
var<storage, read_write> bandBlocks: array<Columns>;
/// One row for each node of such a body: its column, or 0 if it is pinned.
var<storage, read_write> nodeColumns: array<u32>;

fn needsBand(body: u32) -> bool {
  return matrices[body].isFresh != 0u && !isDone(body) && !isRetreating();
}

@each(edges, matrices.edges) @serial
fn gatherBandCouplings(edge: u32, body: u32) {
  if (needsBand(body)) {
    gatherEdge(edge, body);
  }
}

@each(vertices, bodies.vertices) @serial
fn gatherBandVertices(vertex: u32, body: u32) {
  if (needsBand(body)) {
    gatherVertexBlock(vertex);
  }
}

@each(bandColumns, bands.bandColumns) @serial
fn loadBands(column: u32, body: u32) {
  if (!needsBand(body)) {
    return;
  }
  let node = bandColumns[column].node;
  let blocks = bandColumns[column].blocks;
  for (var block = blocks.start; block < blocks.start + blocks.count; block++) {
    bandBlocks[block] = Columns();
  }
  gatherNodeBlock(node, body);
  var diagonal = blockMatrix(nodeSums[node].block);
  let own = entriesOf(node, body);
  for (var entry = own.x; entry < own.y; entry++) {
    let K = matrixOf(matrixEntries[entry].block);
    let row = nodeColumns[bodies[body].nodes.start + matrixEntries[entry].node];
    diagonal -= K;
    if (row > column) {
      bandBlocks[blocks.start + row - column] = columnsOf(transpose(K));
    }
  }
  bandBlocks[blocks.start] = columnsOf(diagonal + diagonalMatrix(vec3f(nodes[node].mass + 2.0 * EPSILON * trace(diagonal))));
  bandColumns[column].residual = nodeSums[node].gradient;
}

/// Each column in turn is eliminated from the later ones that it reaches, one to a lane.
@each(bodies, counts.bodies) @team
fn solveBands(body: u32) {
  let first = teamUniform(bands[body].bandColumns.start);
  let end = first + teamUniform(select(0u, bands[body].bandColumns.count, needsBand(body)));
  for (var column = first; column < end; column++) {
    let blocks = bandColumns[column].blocks;
    let root = inverseRoot(symmetricPart(matrixOf(bandBlocks[blocks.start])));
    if (teamLane() == 0u) {
      bandColumns[column].root = columnsOf(root);
    }
    for (var block = blocks.start + 1u + teamLane(); block < blocks.start + blocks.count; block += teamSize()) {
      bandBlocks[block] = columnsOf(matrixOf(bandBlocks[block]) * root);
    }
    teamBarrier();
    for (var distance = 1u + teamLane(); distance < blocks.count; distance += teamSize()) {
      let L = matrixOf(bandBlocks[blocks.start + distance]);
      bandColumns[column + distance].residual -= L * (bandColumns[column].residual * root);
      let later = bandColumns[column + distance].blocks.start - distance;
      for (var row = distance; row < blocks.count; row++) {
        bandBlocks[later + row] = columnsOf(matrixOf(bandBlocks[later + row]) - matrixOf(bandBlocks[blocks.start + row]) * transpose(L));
      }
    }
    teamBarrier();
  }
  for (var column = select(first, end, teamLane() == 0u); column > first; column--) {
    let own = bandColumns[column - 1u];
    var residual = own.residual * matrixOf(own.root);
    for (var distance = 1u; distance < own.blocks.count; distance++) {
      residual -= bandColumns[column - 1u + distance].solution * matrixOf(bandBlocks[own.blocks.start + distance]);
    }
    bandColumns[column - 1u].solution = matrixOf(own.root) * residual;
  }
}

fn bandCorrection(node: u32) -> vec3f {
  return bandColumns[nodeColumns[node]].solution;
}
