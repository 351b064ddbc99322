// Sets each island's search direction from the minimiser's choice, or closes the island once it has converged.

import package::bodies::bodies::{bodies, nodes, settings};
import package::bodies::progress::{CAPPED, CLOSING, SEARCHING, control, progress, raise};
import package::bodies::reduced::{isReduced};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY};
import package::solver::convergence::{Island};
import package::solver::search::{corrections, elasticMotion, searches};

struct Direction {
  beta: f32,
  gain: f32,
  isScaled: bool,
}

/// Sets the island's direction, or closes it if the estimate of its squared error is small or the cap is reached.
fn steerIsland(island: u32, total: Island, squaredError: f32, direction: Direction) {
  let hasConverged = total.isBalanced && squaredError <= total.allowed;
  let isCapped = !hasConverged && control.passes >= settings.maxIterations;
  if (isCapped) {
    raise(CAPPED);
  }
  // Internal forces cancel along a uniform translation, so a last search along it restores the momentum that
  // stopping early would lose.
  let hasCorrectedWork = control.passes > 0u && searches[island].workCorrection != 0.0;
  // The error that is left does work on the step's motion. Implicit Euler's damping hides that, but without it a body
  // would gain or lose energy by it, so a search along that motion comes first.
  let workCorrection = select(0.0, -sign(total.sum.work), (hasConverged || isCapped) && !hasCorrectedWork);
  let isClosing = hasCorrectedWork || ((hasConverged || isCapped) && workCorrection == 0.0);
  let searching = f32(workCorrection == 0.0);
  // In a hard impact internal forces cancel only to within rounding, which must not be taken for momentum.
  let excess = saturate(1.0 - 1e-6 * total.sum.load / (length(total.sum.imbalance) + TINY));
  let translation = -excess * total.sum.imbalance / total.mass;
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].phase = select(SEARCHING, CLOSING, isClosing);
    searches[body].beta = searching * direction.beta;
    searches[body].gain = searching * direction.gain;
    searches[body].workCorrection = workCorrection;
    searches[body].translation = translation;
  }
  let slope = searching * (direction.beta * total.sum.gp - direction.gain * total.sum.gz) + workCorrection * total.sum.work;
  searches[island].slope = select(slope, excess * dot(total.sum.imbalance, translation), isClosing);
  searches[island].isScaled = u32(direction.isScaled && !isClosing);
}

@each(nodes, bodies.nodes)
fn directNodes(node: u32, body: u32) {
  if (isReduced(body)) {
    return;
  }
  if (progress[body].phase == SEARCHING) {
    let search = searches[body];
    nodes[node].direction = search.beta * nodes[node].direction - search.gain * corrections[node]
      + search.workCorrection * elasticMotion(node, body);
  } else if (progress[body].phase == CLOSING) {
    nodes[node].direction = nodes[node].mobility * searches[body].translation;
  }
}
