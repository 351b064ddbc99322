// How far each island moves along its direction, and the move itself.

import package::bodies::bodies::{bodies, counts, nodes, settings};
import package::bodies::progress::{
  CLOSING, DONE, Line, MISFIT, NEEDS_CCD, SAMPLED_STEPS, SEARCHING, UNFINISHED, control, isDone, progress, raise, sampledSteps
};
import package::bodies::reduced::{isReduced};
import package::bodies::surface::{vertices};
import package::collision::neighbours::{leadsIsland};
import package::compute::tables::{NONE};
import package::solver::convergence::{isRoundSpent};
import package::solver::line_search::{islandModel, lineMinimum};
import package::solver::model::{judgeModel};
import package::solver::reevaluation::{mayReevaluate};
import package::solver::search::{searches};
import package::solver::sweep::{isRetreating};

/// The best step is near 1 while the preconditioner fits. One this short means that rows have stiffened since its set-up.
const MISFIT_STEP = 0.15;

/// A barrier that sets in well before the first sample is taken to begin at once, so each step would fall short of it, and
/// the next meet it again. The next pass then samples between that step and that sample.
fn nextZoom(model: Line, best: f32, zoom: f32) -> f32 {
  let first = zoom * SAMPLED_STEPS.x;
  let isWalled = best < MISFIT_STEP * zoom && model.surplus.x * best > abs(model.curvature) * first * first;
  return select(1.0, sqrt(best * first), isWalled);
}

/// The minimum of the energy's model along p, or the longest step that the terms allow if that is shorter.
@each(bodies, counts.bodies) @serial
fn chooseStepLength(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var stepLength = 0.0;
  var zoom = 1.0;
  var continues = false;
  var restarts = true;
  if (!isDone(island)) {
    let isClosing = progress[island].phase == CLOSING;
    var model = islandModel(island);
    if (isClosing) {
      // The closing step is far shorter than the sampled ones.
      model.surplus = vec4f(0.0);
    }
    let steps = sampledSteps(island);
    var best = lineMinimum(model, searches[island].slope, steps);
    if (progress[island].zoom < 1.0 && !isClosing) {
      best = min(best, steps.w);
    }
    zoom = nextZoom(model, best, progress[island].zoom);
    let isTroubled = (searches[island].isBalancing | progress[island].stalls) != 0u;
    if (isClosing && isTroubled && progress[island].passes < settings.maxIterations) {
      // A short one leaves the whole island's error at whatever holds it, which may be why the last round failed.
      best *= min(best, 1.0);
    }
    if (searches[island].isScaled != 0u) {
      // Up to twice the minimum, the energy does not rise.
      best = min(1.0, 2.0 * best);
    } else if (progress[island].isLive != 0u && !isClosing && !isRetreating()) {
      // The line's model misses what stiffens on the way, as a slack sheet does, and may then jump to and fro for ever.
      best /= 1.0 + searches[island].overshoot * searches[island].overshoot;
    }
    stepLength = select(min(best, min(model.limit, model.reach)), clamp(best, model.least, 1.0), isRetreating());
    // A round does not end on such a pass, unless it has had all that any round may.
    let isMisfit = !isClosing && !isRetreating() && best > 0.0 && best < min(MISFIT_STEP, model.reach) && !isRoundSpent(0u);
    continues = isRetreating() || isMisfit || !(isClosing || searches[island].isLastMove != 0u || isRoundSpent(progress[island].blocks) || best >= model.reach);
    restarts = isClosing || isRetreating();
    // The last move is the closing one, which is not reported.
    atomicMax(&control.iterations, min(progress[island].passes, settings.maxIterations));
    raise(NEEDS_CCD | select(0u, UNFINISHED, continues) | select(0u, MISFIT, isMisfit));
  }
  let isEvaluated = continues && searches[island].wantsGradient != 0u;
  for (var body = island; body != NONE; body = progress[body].next) {
    if (!isDone(body)) {
      judgeModel(body, stepLength);
      progress[body].passes += u32(!isRetreating());
      searches[body].isClosed = u32(progress[body].phase == CLOSING);
    }
    progress[body].stepLength = stepLength;
    progress[body].zoom = zoom;
    progress[body].hasSettled = u32(isEvaluated);
    progress[body].isFrozen &= u32(!(isEvaluated && mayReevaluate(body)));
    progress[body].phase = select(DONE, SEARCHING, continues);
    searches[body].isLastMove = 0u;
    searches[body].wantsGradient = 0u;
    searches[body].taken = stepLength;
    searches[body].restarts = u32(restarts);
  }
}

@each(nodes, bodies.nodes) @serial
fn moveNodes(node: u32, body: u32) {
  if (progress[body].stepLength != 0.0 && !isReduced(body)) {
    nodes[node].offset += progress[body].stepLength * nodes[node].direction;
  }
}

@each(vertices, bodies.vertices) @serial
fn moveVertices(vertex: u32, body: u32) {
  if (progress[body].stepLength == 0.0) {
    return;
  }
  if (vertices[vertex].isPaired != 0u) {
    vertices[vertex].trial += progress[body].stepLength * vertices[vertex].direction;
  }
}
