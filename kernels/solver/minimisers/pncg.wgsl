// Preconditioned nonlinear conjugate gradients (Shen, Cai, Bi and Lv 2024), with the scalars kept per island.

import package::bodies::bodies::{bodies, counts};
import package::solver::convergence::{sumIsland};
import package::solver::direction::{Direction, goesOn, isRestarting, steerIsland};
import package::solver::search::{Products};

@each(bodies, counts.bodies) @serial
fn chooseDirection(island: u32) {
  if (goesOn(island)) {
    let total = sumIsland(island);
    steerIsland(island, total, Direction(select(daiKou(total.sum), 0.0, isRestarting(island)), 1.0, false));
  }
}

/// beta = (g . P y - (y . P y)(g . p)/(y . p)) / (y . p) (Dai and Kou 2013), or 0 where that gives no descent.
fn daiKou(sum: Products) -> f32 {
  if (sum.yp <= 0.0) {
    return 0.0;
  }
  let beta = (sum.yz - max(sum.yPy, 0.0) * (sum.gp / sum.yp)) / sum.yp;
  return select(0.0, beta, beta > 0.0 && beta * sum.gp < sum.gz);
}
