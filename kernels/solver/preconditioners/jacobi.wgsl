// The block-Jacobi preconditioner: z = B^-1 g, where B holds the 3x3 diagonal blocks of the Hessian.

import package::bodies::bodies::{bodies, nodes};
import package::math::matrix::{solveDefinite, trace};
import package::solver::preconditioners::blocks::{nodeBlock, requestBlocks};
import package::solver::search::{Products, correct, needsDefaultCorrection, searches};
import package::terms::gather::{nodeSums};

@each(nodes, bodies.nodes)
fn requestDiagonalBlocks(node: u32, body: u32) {
  requestBlocks(node, body, 0u, node, true);
}

@each(nodes, bodies.nodes) @into(searches.products)
fn correctByDiagonal(node: u32, body: u32) -> Products {
  if (!needsDefaultCorrection(body)) {
    return Products();
  }
  let block = nodeBlock(node);
  return correct(node, body, solveDefinite(block, nodeSums[node].gradient), trace(block) / 3.0);
}
