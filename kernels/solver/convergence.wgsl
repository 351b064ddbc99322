// The stopping test, which each island passes on its own.

import package::bodies::bodies::{STANDARD_GRAVITY, bodies, isStiff, settings};
import package::bodies::progress::{control, progress};
import package::bodies::reduced::{isReduced};
import package::compute::tables::{NONE};
import package::solver::search::{Products, searches};
import package::terms::matrix::{matrices};

struct Island {
  sum: Products,
  mass: f32,
  /// The sum of m (tolerance h^2 a)^2: the bound on g . P g, which estimates the mass-weighted squared error.
  allowed: f32,
  /// How much of g . P g may be rounding.
  rounding: f32,
  /// The largest net force on a body, over that share of m a and its load. A test on position alone would pass a large
  /// error in the force of a stiff contact.
  imbalance: f32,
}

fn sumIsland(island: u32) -> Island {
  var total: Island;
  for (var body = island; body != NONE; body = progress[body].next) {
    let own = searches[body].products;
    let sum = total.sum;
    total.sum = Products(
      sum.gz + own.gz, sum.gp + own.gp, sum.yz + own.yz, sum.yp + own.yp, sum.yPy + own.yPy,
      sum.imbalance + own.imbalance, sum.load + own.load, sum.moved + own.moved, sum.work + own.work,
    );
    let mass = bodies[body].mass;
    let share = settings.tolerance * toleranceScale(body);
    let error = share * bodies[body].elasticWeight * referenceAcceleration(body);
    total.mass += mass;
    // Damping shrinks P, which must not make the error seem smaller.
    total.allowed += mass * error * error / (1.0 + progress[body].damping);
    // In most passes a frozen body's gradient is only updated, which adds no rounding.
    let isEvaluated = progress[body].isFrozen == 0u || progress[body].hasSettled != 0u || control.passes == control.lastRenewal;
    let rounding = f32(isEvaluated) * searches[body].rounding + progress[body].links.rounding;
    total.rounding += rounding.y;
    // The closing search restores linear momentum but not angular, which shows in reduced bodies. Their tolerance is not scaled.
    let bearable = (mass * error + share * own.load) / select(1.0, toleranceScale(body), isReduced(body)) + rounding.x;
    total.imbalance = max(total.imbalance, max(length(own.imbalance), searches[body].otherImbalance) / bearable);
  }
  return total;
}

/// The body's last rms acceleration in gravities, or 1 if that is more.
fn violence(body: u32) -> f32 {
  return max(bodies[body].agitation / (settings.timeStep * STANDARD_GRAVITY), 1.0);
}

/// In an impact the integrator itself errs by half of the change in velocity, so the solver need not be so exact. The
/// tolerance grows with the square of the `violence`, by at most this factor.
const MOST_TOLERANCE_SCALE = 10.0;

fn toleranceScale(body: u32) -> f32 {
  return min(violence(body) * violence(body), MOST_TOLERANCE_SCALE);
}

/// The acceleration of which the tolerance is a share. A sheet buckles in an impact and a hard body rocks, and either may
/// take hundreds of iterations to settle, so theirs is their own.
fn referenceAcceleration(body: u32) -> f32 {
  let settlesSlowly = matrices[body].isVolatile != 0u || isStiff(body) || isReduced(body);
  return STANDARD_GRAVITY * select(1.0, violence(body), settlesSlowly);
}

/// The test of a safe trial point, on the true gradient.
fn hasConverged(total: Island) -> bool {
  return total.imbalance <= 1.0 && total.sum.gz <= total.allowed + total.rounding;
}

/// The model is solved to this share of the tolerance, which leaves the rest for its own error.
const MODEL_SHARE = 0.5;
/// A round reduces the residual at least by this factor, so what one step leaves the next does not repeat for ever.
const FORCING = 0.3;

/// Whether the model has been solved to the tolerance.
fn isSolved(total: Island, opening: f32) -> bool {
  let bound = MODEL_SHARE * MODEL_SHARE * total.allowed;
  let forced = FORCING * FORCING * max(opening, bound);
  return total.imbalance <= MODEL_SHARE && total.sum.gz <= min(bound, forced) + total.rounding;
}

/// Whether all that is left to put right is the net force on some body, which the coarse solve does best alone. The other
/// levels would add their own shares of it, and in a very stiff body their rounding, which would then set the step's length.
fn lacksOnlyBalance(total: Island) -> bool {
  return total.imbalance > MODEL_SHARE && total.sum.gz <= MODEL_SHARE * MODEL_SHARE * total.allowed + total.rounding;
}

/// Whether it is better to renew the model than to go on with it (inexact Newton; Dembo, Eisenstat and Steihaug 1982).
/// Far from the minimum it is worth solving only until the error is less than the round's move, and once it has stalled,
/// not even that. But a solve that is within one more `FORCING` of the tolerance costs less than a renewal.
fn isWorthRenewing(total: Island, opening: f32, stalls: u32) -> bool {
  let gz = total.sum.gz;
  let isFar = gz > total.allowed / (FORCING * FORCING) + total.rounding;
  return isFar && gz <= FORCING * FORCING * opening && (stalls > 0u || gz <= total.sum.moved);
}

/// A round has stalled if it would take two such to reduce the residual by the `FORCING`, and its model said otherwise.
fn hasStalled(total: Island, opening: f32, modelled: f32) -> bool {
  return total.sum.gz > max(FORCING * opening, modelled / FORCING) + total.allowed;
}

/// A round has at most so many passes, since its rows and its preconditioner go stale. Each blocked sweep halves that,
/// and each clear one after another doubles it again: a trial point that runs far ahead goes round obstacles, where no
/// straight sweep can follow.
const ROUND_PASSES = 32u;
const MOST_BLOCKS = 4u;

/// Whether this pass is the last that a round has after so many `blocks`.
fn isRoundSpent(blocks: u32) -> bool {
  return control.passes + 1u >= control.lastRenewal + (ROUND_PASSES >> blocks);
}
