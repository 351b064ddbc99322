// A round costs about ten iterations, most of it for its sweep and its rows. If the last one was swept in full and
// yet ended well short of the tolerance, a frozen matrix has misled it or a multiplier has yet to settle. True gradients
// are all that those need. So the island then takes them within its round, as the residual falls.

import package::bodies::bodies::{isStiff};
import package::bodies::progress::{control, progress};
import package::compute::tables::{NONE};
import package::solver::convergence::{FORCING, Island, isWorthRenewing};
import package::solver::model::{distrustMatrix, mayFreeze};
import package::solver::search::{searches};

/// A stiff body has no true gradient until it has been turned, at the end of a round.
fn mayReevaluate(body: u32) -> bool {
  return mayFreeze(body) && !isStiff(body);
}

/// Says what is to follow this pass's move: a true gradient, the end of the round, or neither.
fn planRenewal(island: u32, total: Island) {
  var hasSoft = false;
  var hasStiff = false;
  for (var body = island; body != NONE; body = progress[body].next) {
    hasSoft = hasSoft || mayReevaluate(body);
    hasStiff = hasStiff || (mayFreeze(body) && isStiff(body));
  }
  let opening = searches[island].opening;
  let wasMisled = control.sweeps > 1u && progress[island].safeShare == 1.0 && FORCING * opening > total.allowed + total.rounding;
  let reevaluates = hasSoft && wasMisled;
  let mayEnd = progress[island].isLive == 0u && (hasStiff || !reevaluates);
  searches[island].wantsGradient = u32(reevaluates && total.sum.gz < searches[island].due);
  searches[island].isLastMove = u32(mayEnd && isWorthRenewing(total, opening, progress[island].stalls));
}

/// Once the true gradient has been taken. If it has grown since the last, the matrices are too soft. If it is above what
/// the model had reached, the next is due when it has about halved, and otherwise after three such halvings.
fn judgeEvaluation(island: u32, total: Island) {
  let hasGrown = control.passes != control.lastRenewal && total.sum.gz > searches[island].evaluated + total.rounding;
  for (var body = select(NONE, island, hasGrown); body != NONE; body = progress[body].next) {
    if (mayReevaluate(body)) {
      distrustMatrix(body);
    }
  }
  searches[island].evaluated = total.sum.gz;
  searches[island].due = total.sum.gz * FORCING * select(FORCING * FORCING, 1.0, total.sum.gz > searches[island].least);
}
