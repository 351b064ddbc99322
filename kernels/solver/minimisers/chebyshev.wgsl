// The global step of the projective solver: Chebyshev acceleration (Wang 2015) of block-Jacobi sweeps, x - B^-1 g.
// B holds the masses and the blocks of the local step, and of any other terms.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{control, isDone};
import package::collision::neighbours::{leadsIsland};
import package::solver::convergence::{sumIsland};
import package::solver::direction::{Direction, steerIsland};
import package::solver::search::{searches};

/// One row for each body, used by the island's leader.
struct Acceleration {
  /// omega, or 0 when the recurrence starts afresh.
  weight: f32,
  /// A bound on the eigenvalues of B^-1 H.
  largest: f32,
}

var<storage, read_write> accelerations: array<Acceleration>;

/// No eigenvalue of B^-1 H exceeds the number of nodes that one element couples, and this is more than the widest
/// stencil has. The estimate needs the bound: rounding raises it, which shortens the moves, which leaves more rounding.
const MOST_EIGENVALUE = 32.0;

/// The recurrence needs the spectrum of B^-1 H. The lower bound is the rigid motions', mass over blocks. The upper one
/// is raised whenever the last iteration met a stiffer mode, and decays a little in each time step.
@each(bodies, counts.bodies) @serial
fn chooseAcceleration(island: u32) {
  if (!leadsIsland(island) || isDone(island)) {
    return;
  }
  let total = sumIsland(island);
  let sum = total.sum;
  let taken = searches[island].taken;
  var state = accelerations[island];
  if (control.passes == 0u) {
    state = Acceleration(0.0, max(0.9 * state.largest, 2.0));
  } else if (taken * sum.yp > 0.0) {
    state.largest = max(state.largest, min(1.2 * sum.yPy / (taken * sum.yp), 1.2 * state.largest));
  }
  state.largest = min(state.largest, MOST_EIGENVALUE);
  let least = min(total.mass / sum.blocks, 1.0);
  let radius = (state.largest - least) / (state.largest + least);
  // Starting from 2, this gives Chebyshev's sequence 2 / (2 - radius^2), and so on.
  var weight = 4.0 / (4.0 - radius * radius * select(state.weight, 2.0, state.weight == 1.0));
  let relaxation = 2.0 / (state.largest + least);
  if (state.weight == 0.0 || (weight - 1.0) * taken * sum.gp >= weight * relaxation * sum.gz) {
    weight = 1.0;
  }
  accelerations[island] = Acceleration(weight, state.largest);
  // B^-1 shrinks the slowest modes by `least`, which the estimate of the error has to undo.
  steerIsland(island, total, sum.gz / least, Direction((weight - 1.0) * taken, weight * relaxation, true));
}
