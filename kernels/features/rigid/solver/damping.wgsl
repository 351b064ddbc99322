// A round's rows are flat, so the model lacks the stiffness that a loaded contact gains by turning. In a heap that can
// outweigh the bodies' inertia, and each round then overshoots by more than the last. Once rounds stall, the model
// therefore gains lambda/2 delta^T M delta, where delta is the round's move. That changes no minimum. Lambda is the
// stiffness that the last round turned out to lack along its own move (the secant of Barzilai and Borwein 1988).

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{control, isDone, progress};
import package::collision::neighbours::{leadsIsland};
import package::compute::tables::{NONE};
import package::features::rigid::rigid::{isRigid, momentumOf, rigids};
import package::features::rigid::solver::tree::{aggregateOf};
import package::math::matrix::{TINY};
import package::math::screw::{work};
import package::solver::preconditioners::aggregates::{aggregates};

/// At each set-up. The last round left no gradient in its model, so the true one is all that the model missed.
@each(bodies, counts.bodies) @serial
fn dampRigids(island: u32) {
  let isOpening = control.passes == control.lastRenewal && progress[island].safeShare == 1.0;
  if (!leadsIsland(island) || isDone(island) || !isOpening || progress[island].stalls == 0u) {
    return;
  }
  var slope = 0.0;
  var size = TINY;
  for (var body = island; body != NONE; body = progress[body].next) {
    if (isRigid(body)) {
      let delta = rigids[body].lastMove;
      slope += work(aggregates[aggregateOf(body)].wrench, delta);
      size += work(momentumOf(body, delta), delta);
    }
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].damping = select(0.0, max(progress[body].damping + slope / size, 0.0), isRigid(body));
  }
}
