// A round costs about ten iterations, most of it for its sweep and its rows. Where it is the frozen matrix that misled
// the last round, or a multiplier that has yet to settle, a true gradient is all that is needed. So such an island stays
// in its round, and takes one whenever the residual has fallen by a good part.

import package::bodies::bodies::{isStiff};
import package::bodies::progress::{control, progress};
import package::compute::tables::{NONE};
import package::solver::convergence::{FORCING, Island};
import package::solver::model::{distrustMatrix, mayFreeze};
import package::solver::search::{searches};

/// Whether the last round was swept in full, and yet ended well short of the tolerance. A stiff body has no true
/// gradient until it has been turned, at the end of a round.
fn isReevaluating(island: u32, total: Island) -> bool {
  var hasFrozen = false;
  for (var body = island; body != NONE; body = progress[body].next) {
    if (mayFreeze(body) && isStiff(body)) {
      return false;
    }
    hasFrozen = hasFrozen || mayFreeze(body);
  }
  return hasFrozen && control.sweeps > 1u && progress[island].safeShare == 1.0 && FORCING * searches[island].opening > total.allowed;
}

fn isGradientDue(island: u32, total: Island) -> bool {
  return total.sum.gz < FORCING * searches[island].evaluated;
}

/// Once the true gradient has been taken. If it has grown since the last, the matrices are too soft.
fn judgeEvaluation(island: u32, total: Island) {
  let hasGrown = control.passes != control.lastRenewal && total.sum.gz > searches[island].evaluated;
  for (var body = select(NONE, island, hasGrown); body != NONE; body = progress[body].next) {
    distrustMatrix(body);
  }
  searches[island].evaluated = total.sum.gz;
}
