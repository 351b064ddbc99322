// Preconditioned nonlinear conjugate gradients (Shen, Cai, Bi and Lv 2024), with the scalars kept per island.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{control, isDone};
import package::collision::neighbours::{leadsIsland};
import package::solver::convergence::{sumIsland};
import package::solver::direction::{Direction, steerIsland};
import package::solver::search::{Products, searches};

@each(bodies, counts.bodies) @serial
fn chooseDirection(island: u32) {
  if (leadsIsland(island) && !isDone(island)) {
    let total = sumIsland(island);
    // A direction that ran into a contact would only do so again.
    let beta = select(daiKou(total.sum), 0.0, searches[island].wasCut != 0u);
    steerIsland(island, total, total.sum.gz, Direction(beta, 1.0, false));
  }
}

/// beta = (g . P y - (y . P y)(g . p)/(y . p)) / (y . p) (Dai and Kou 2013), or 0 where that gives no descent.
/// A large beta means that the gradient has jumped, at a new contact say, and the old direction is best forgotten.
fn daiKou(sum: Products) -> f32 {
  if (control.passes == 0u || sum.yp <= 0.0) {
    return 0.0;
  }
  let beta = (sum.yz - max(sum.yPy, 0.0) * (sum.gp / sum.yp)) / sum.yp;
  return select(0.0, beta, beta > 0.0 && beta < 5.0 && beta * sum.gp < 0.9 * sum.gz);
}
