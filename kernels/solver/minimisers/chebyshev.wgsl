// The global step of the projective solver: Chebyshev acceleration (Wang 2015) of the sweeps x - P g.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{control, progress};
import package::solver::convergence::{sumIsland};
import package::solver::direction::{Direction, goesOn, isRestarting, steerIsland};
import package::solver::search::{searches};

/// Bounds on the eigenvalues of P H, and the recurrence that they give. One row for each body, used by the island's leader.
struct Acceleration {
  /// omega, or 0 when the recurrence starts afresh.
  weight: f32,
  least: f32,
  largest: f32,
  /// p . P^-1 p
  length: f32,
}

var<storage, read_write> accelerations: array<Acceleration>;

/// The upper bound stays this far above the stiffest mode that a move has met, since a stiffer one would grow.
const HEADROOM = 1.2;

/// The recurrence needs the spectrum of P H, which the paper has its user estimate. Here the last move does. It raises
/// the upper bound when it meets a stiffer mode, and lowers the other when its own curvature shows a softer one.
@each(bodies, counts.bodies) @serial
fn chooseAcceleration(island: u32) {
  if (!goesOn(island)) {
    return;
  }
  let total = sumIsland(island);
  let sum = total.sum;
  let taken = searches[island].taken;
  var state = accelerations[island];
  if (control.passes == 0u || state.largest == 0.0) {
    state = Acceleration(0.0, 0.5, 2.0, 0.0);
  } else if (taken * sum.yp > 0.0 && !isRestarting(island) && progress[island].hasSettled == 0u) {
    state.largest = clamp(HEADROOM * sum.yPy / (taken * sum.yp), state.largest, HEADROOM * state.largest);
    // The Rayleigh quotient of the move, in the norm of P^-1.
    state.least = min(state.least, sum.yp / (taken * state.length));
  }
  let radius = (state.largest - state.least) / (state.largest + state.least);
  // Starting from 2, this gives Chebyshev's sequence 2 / (2 - radius^2), and so on.
  var weight = 4.0 / (4.0 - radius * radius * select(state.weight, 2.0, state.weight == 1.0));
  let relaxation = 2.0 / (state.largest + state.least);
  if (state.weight == 0.0 || isRestarting(island) || (weight - 1.0) * taken * sum.gp >= weight * relaxation * sum.gz) {
    weight = 1.0;
  }
  let beta = (weight - 1.0) * taken;
  let gain = weight * relaxation;
  // p . P^-1 p follows from p = beta p - gain P g.
  state.length = beta * beta * state.length - 2.0 * beta * gain * sum.gp + gain * gain * sum.gz;
  accelerations[island] = Acceleration(weight, state.least, state.largest, state.length);
  steerIsland(island, total, Direction(beta, gain, true));
}
