// The inverses of the Hessian's 3x3 diagonal blocks, over all terms.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::surface::{vertices};
import package::math::symmetric::{Symmetric, addBlocks, applyBlock, invertDefinite, scaleBlock};
import package::solver::search::{needsDefaultCorrection};
import package::terms::gather::{gatherNodeBlock, nodeSums};
import package::terms::matrix::{matrixRows};
import package::terms::pair_rows::{gatherVertexBlock};

/// One row for each node. A pinned node's is zero.
var<storage, read_write> inverseBlocks: array<Symmetric>;

@each(vertices, bodies.vertices) @serial
fn gatherVertexBlocks(vertex: u32, body: u32) {
  if (needsDefaultCorrection(body)) {
    gatherVertexBlock(vertex);
  }
}

@each(nodes, bodies.nodes) @serial
fn gatherNodeBlocks(node: u32, body: u32) {
  if (needsDefaultCorrection(body)) {
    gatherNodeBlock(node, body);
  }
}

@each(nodes, bodies.nodes)
fn invertBlocks(node: u32, body: u32) {
  if (needsDefaultCorrection(body)) {
    let inverse = invertDefinite(addBlocks(matrixRows[node].block, nodeSums[node].block));
    inverseBlocks[node] = scaleBlock(inverse, nodes[node].mobility);
  }
}

fn solveBlock(node: u32) -> vec3f {
  return applyBlock(inverseBlocks[node], nodeSums[node].gradient);
}
