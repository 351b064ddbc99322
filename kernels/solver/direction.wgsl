// Sets each island's search direction from the minimiser's choice, or ends its round, or its step.

import package::bodies::bodies::{bodies, nodes, settings};
import package::bodies::progress::{
  CAPPED, CLOSING, DONE, NEEDS_CCD, SEARCHING, control, isDone, isOutOfPasses, progress, raise
};
import package::bodies::reduced::{isReduced};
import package::collision::neighbours::{leadsIsland};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY};
import package::math::rounding::{EPSILON};
import package::solver::convergence::{
  Island, hasConverged, hasStalled, isRoundSpent, isSolved, lacksOnlyBalance, sumIsland
};
import package::solver::guard::{guards, judgeCappedIsland};
import package::solver::model::{chooseModel, isUnyielding, mayFreeze};
import package::solver::preconditioners::aggregates::{aggregates, aggregations, nodeAggregates};
import package::solver::reevaluation::{judgeEvaluation, planRenewal};
import package::solver::search::{corrections, elasticMotion, searches};
import package::solver::sweep::{isRetreating};
import package::terms::matrix::{matrixRows};

struct Direction {
  beta: f32,
  gain: f32,
  isScaled: bool,
}

/// Whether the minimiser is to take no account of the last direction.
fn isRestarting(island: u32) -> bool {
  let isRenewed = control.passes == control.lastRenewal && progress[island].isLive == 0u;
  return searches[island].restarts != 0u || isRetreating() || isRenewed;
}

/// In a round's first pass, judges the trial point. Returns whether the island needs a direction.
fn goesOn(island: u32) -> bool {
  if (!leadsIsland(island) || isDone(island)) {
    return false;
  }
  if (control.passes == control.lastRenewal && !isRetreating() && judgeTrial(island)) {
    return false;
  }
  var isLive = 0u;
  for (var body = island; body != NONE; body = progress[body].next) {
    chooseModel(body);
    isLive |= u32(!isReduced(body) && !mayFreeze(body));
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].isLive = isLive;
  }
  return true;
}

fn steerIsland(island: u32, total: Island, direction: Direction) {
  let isOpening = control.passes == control.lastRenewal;
  if (isRetreating()) {
    setDirection(island, total, Direction(1.0, 0.0, false), 0.0);
    return;
  }
  let opening = searches[island].opening;
  if (isOpening || progress[island].hasSettled != 0u) {
    judgeEvaluation(island, total);
  }
  searches[island].least = select(min(searches[island].least, total.sum.gz), total.sum.gz, isOpening);
  searches[island].overshoot = select(saturate(total.sum.gp / (TINY - searches[island].slope)), 0.0, isOpening);
  // The predictor is always improved once, or an error within the tolerance would last for ever.
  let settles = isRoundSpent(progress[island].blocks) && hasConverged(total);
  let isEnough = control.passes > 0u && (isSolved(total, opening) || settles);
  let isLast = isEnough || progress[island].passes >= settings.maxIterations;
  if (!isOpening && searches[island].workCorrection != 0.0) {
    closeRound(island, total);
  } else if (isOpening && isSolution(island, total)) {
    // The error that is left does work on the step's motion. Implicit Euler's damping hides that, but without it a
    // body would gain or lose energy by it. So one more round searches along that motion alone, on the true gradient.
    setDirection(island, total, Direction(0.0, 0.0, false), -sign(total.sum.work));
  } else if (isLast) {
    closeRound(island, total);
  } else {
    setDirection(island, total, direction, 0.0);
    planRenewal(island, total);
  }
}

/// Of the trial point, at the start of a round.
fn isSolution(island: u32, total: Island) -> bool {
  return progress[island].safeShare == 1.0 && searches[island].isClosed != 0u && hasConverged(total);
}

/// At the start of a round. Returns whether the trial point ends the island's passes. Unless it is capped, only one that
/// `closeRound` has led to can.
fn judgeTrial(island: u32) -> bool {
  let total = sumIsland(island);
  let isSafe = progress[island].safeShare == 1.0;
  let isAccepted = isSolution(island, total) && (total.sum.work == 0.0 || searches[island].workCorrection != 0.0);
  let ends = isAccepted || isOutOfPasses(island);
  if (ends && !isAccepted) {
    raise(CAPPED);
    if (judgeCappedIsland(island)) {
      raise(NEEDS_CCD);
      return true;
    }
  }
  let stalls = u32(isSafe && hasStalled(total, searches[island].opening, searches[island].least));
  for (var body = island; body != NONE; body = progress[body].next) {
    if (ends) {
      progress[body].isFinished = 1u;
      searches[body].isCapped = u32(!isAccepted);
      progress[body].phase = DONE;
      guards[body].residual *= f32(!isAccepted);
    } else {
      searches[body].opening = total.sum.gz;
      progress[body].stalls += stalls;
    }
  }
  return ends;
}

fn setDirection(island: u32, total: Island, direction: Direction, workCorrection: f32) {
  for (var body = island; body != NONE; body = progress[body].next) {
    searches[body].beta = direction.beta;
    searches[body].gain = direction.gain;
    searches[body].workCorrection = workCorrection;
    searches[body].isBalancing |= u32(lacksOnlyBalance(total) && !isRetreating());
    let own = aggregations[body].aggregates;
    for (var aggregate = own.start; isUnyielding(body) && aggregate < own.start + own.count; aggregate++) {
      let spin = direction.beta * aggregates[aggregate].spin - direction.gain * aggregates[aggregate].correction.angular;
      aggregates[aggregate].spin = select(vec3f(0.0), spin, aggregates[aggregate].isFree != 0u && !isRetreating());
    }
  }
  searches[island].slope = direction.beta * total.sum.gp - direction.gain * total.sum.gz + workCorrection * total.sum.work;
  searches[island].isScaled = u32(direction.isScaled);
}

/// Internal forces cancel along a uniform translation, so a last search along it restores the momentum that stopping
/// early would lose.
fn closeRound(island: u32, total: Island) {
  // In a hard impact they cancel only to within rounding, which must not be taken for momentum.
  let excess = saturate(1.0 - 8.0 * EPSILON * total.sum.load / (length(total.sum.imbalance) + TINY));
  let translation = -excess * total.sum.imbalance / total.mass;
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].phase = CLOSING;
    searches[body].translation = translation;
  }
  searches[island].slope = excess * dot(total.sum.imbalance, translation);
  searches[island].isScaled = 0u;
}

@each(nodes, bodies.nodes) @serial
fn directNodes(node: u32, body: u32) {
  if (isReduced(body) || isDone(body)) {
    return;
  }
  let search = searches[body];
  var p = nodes[node].mobility * search.translation;
  if (progress[body].phase == SEARCHING) {
    p = search.beta * nodes[node].direction - search.gain * corrections[node] + search.workCorrection * elasticMotion(node, body);
  }
  nodes[node].direction = p;
  if (isUnyielding(body) && aggregations[body].isCoupled != 0u && progress[body].phase == SEARCHING) {
    let aggregate = aggregations[body].aggregates.start + nodeAggregates[node];
    p -= nodes[node].mobility * cross(aggregates[aggregate].spin, matrixRows[node].arm - aggregates[aggregate].origin);
  }
  matrixRows[node].deformation = p;
}
