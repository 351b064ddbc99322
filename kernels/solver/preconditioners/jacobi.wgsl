// The block-Jacobi preconditioner: z = B^-1 g, where B holds the 3x3 diagonal blocks of the Hessian.

import package::bodies::bodies::{bodies, nodes};
import package::solver::preconditioners::blocks::{solveBlock};
import package::solver::search::{Products, correct, needsDefaultCorrection, searches};

@each(nodes, bodies.nodes) @into(searches.products)
fn correctByDiagonal(node: u32, body: u32) -> Products {
  if (!needsDefaultCorrection(body)) {
    return Products();
  }
  return correct(node, body, solveBlock(node));
}
