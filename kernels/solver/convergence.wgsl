// The stopping test, which each island passes on its own.

import package::bodies::bodies::{STANDARD_GRAVITY, bodies, settings};
import package::bodies::progress::{control, progress};
import package::bodies::reduced::{isReduced};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY};
import package::solver::search::{Products, searches};

struct Island {
  sum: Products,
  mass: f32,
  /// The sum of m (tolerance h^2 a)^2: the bound on g . P g, which estimates the mass-weighted squared error.
  allowed: f32,
  /// Whether each body's forces balance, to that share of m a and its load. A test on position alone would pass a
  /// large error in the force of a stiff contact.
  isBalanced: bool,
}

fn sumIsland(island: u32) -> Island {
  var total: Island;
  total.isBalanced = true;
  for (var body = island; body != NONE; body = progress[body].next) {
    let own = searches[body].products;
    let sum = total.sum;
    total.sum = Products(
      sum.gz + own.gz, sum.gp + own.gp, sum.yz + own.yz, sum.yp + own.yp, sum.yPy + own.yPy,
      sum.imbalance + own.imbalance, sum.load + own.load, sum.blocks + own.blocks, sum.work + own.work,
    );
    let mass = bodies[body].mass;
    let share = settings.tolerance * toleranceScale(body);
    let error = share * bodies[body].elasticWeight * referenceAcceleration(body);
    total.mass += mass;
    let finer = error * restingShare(body);
    total.allowed += mass * finer * finer + searches[body].rounding.y;
    // The closing search restores linear momentum but not angular, which shows in reduced bodies. Their tolerance is not scaled.
    let imbalance = max(length(own.imbalance), searches[body].otherImbalance) * select(1.0, toleranceScale(body), isReduced(body));
    let bearable = mass * error + share * own.load + searches[body].rounding.x;
    total.isBalanced = total.isBalanced && imbalance <= bearable && searches[body].isInfeasible == 0u;
  }
  return total;
}

/// The acceleration of which the tolerance is a share.
fn referenceAcceleration(body: u32) -> f32 {
  return max(bodies[body].agitation / settings.timeStep, STANDARD_GRAVITY);
}

/// The integrator itself errs by half of a body's change in velocity, so in an impact the share grows, to at most this
/// many times the tolerance.
const MOST_TOLERANCE_SCALE = 10.0;

fn toleranceScale(body: u32) -> f32 {
  let excess = referenceAcceleration(body) / STANDARD_GRAVITY;
  return min(excess * excess, MOST_TOLERANCE_SCALE);
}

/// What a step leaves unsolved keeps a resting body trembling, at a few times the tolerance. So the error allowed in
/// velocity is at most a twentieth of the body's speed, down to this share of the tolerance.
const LEAST_RESTING_SHARE = 0.2;

/// That tighter bound holds only for this many iterations, since in a very stiff body it is below f32 rounding.
const RESTING_PASSES = 16u;

fn restingShare(body: u32) -> f32 {
  let share = 0.05 * bodies[body].speed / (settings.tolerance * settings.timeStep * STANDARD_GRAVITY + TINY);
  return select(clamp(share, LEAST_RESTING_SHARE, 1.0), 1.0, bodies[body].age == 0u || control.passes >= RESTING_PASSES);
}
