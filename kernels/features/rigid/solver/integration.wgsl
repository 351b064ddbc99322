// The two ends of a rigid body's step: its free motion and predictor, and its new velocity.

import package::bodies::bodies::{bodies, counts, freeFall, nodes, settings};
import package::bodies::reduced::{frames};
import package::features::rigid::motion::{freeMotions, lagOf};
import package::features::rigid::rigid::{
  Affine, affineAt, affineFrom, gyration, isRigid, locate, placement, rigidAxes, rigidPart, rigids, twistField
};
import package::math::matrix::{TINY, shortened};
import package::math::rotation::{compose, inverted, rotate, rotationBy};
import package::math::screw::{Twist, mixTwists};
import package::solver::integration::{motions};

/// In radians a step. Each half radian costs a round.
const MOST_TURN = 12.0;

/// Also sets the predictor, which leads to a rigid placement.
@each(bodies, counts.bodies) @serial
fn prepareRigids(body: u32) {
  if (!isRigid(body)) {
    return;
  }
  locate(body);
  let h = settings.timeStep;
  let n = bodies[body].nodes.start;
  let rotation = rigids[body].rotation;
  let field = affineFrom(nodes[n].velocity, nodes[n + 1u].velocity, nodes[n + 2u].velocity, nodes[n + 3u].velocity);
  let velocity = rigidPart(body, field);
  let before = rotate(inverted(rotation), shortened(velocity.angular, MOST_TURN / h));
  let after = tumble(before, gyration(body));
  let turn = shortened(rotate(rotation, 0.5 * h * (before + after)), MOST_TURN);
  frames[body].travel = Twist();
  frames[body].direction = Twist();
  rigids[body].safeTravel = Twist();
  freeMotions[body].travel = Twist(h * velocity.linear + freeFall(body), turn);
  freeMotions[body].velocity = Twist(
    velocity.linear + h * bodies[body].acceleration, rotate(compose(rotationBy(turn), rotation), after)
  );
  freeMotions[body].spinEnergy = dot(gyration(body) * after, after);

  let repeated = motions[body].accelerationWeight * settings.loadWeight / h;
  let change = freeMotions[body].change;
  let turned = compose(rotationBy(shortened(turn + repeated * change.angular, rigids[body].mostPredictedTurn)), rotation);
  let predicted = Affine(h * velocity.linear + repeated * change.linear, rigidAxes(body, turned) - placement(body).axes);
  for (var corner = 0u; corner < 4u; corner++) {
    nodes[n + corner].direction = affineAt(predicted, corner);
  }
}

/// Euler's equations over one step, by the implicit midpoint rule, which keeps energy and the size of the momentum.
fn tumble(spin: vec3f, moments: vec3f) -> vec3f {
  let rates = settings.timeStep * (moments.yzx - moments.zxy) / moments;
  var next = spin;
  for (var attempt = 0; attempt < 8; attempt++) {
    let middle = 0.5 * (spin + next);
    next = spin + rates * middle.yzx * middle.zxy;
    // At the solution this changes nothing. Where the spin is too fast to find one, it keeps the energy.
    next *= sqrt(dot(moments * spin, spin) / (dot(moments * next, next) + TINY));
  }
  return next;
}

/// Every force on a rigid body is a load: see `generalized_alpha.wgsl` for how the integrator spreads those.
@each(bodies, counts.bodies) @serial
fn finishRigids(body: u32) {
  if (!isRigid(body)) {
    return;
  }
  let lag = lagOf(body);
  let rate = settings.timeStep / settings.loadWeight;
  let impulse = Twist(rate * lag.linear, rate * lag.angular);
  let rotation = rigids[body].rotation;
  let memory = Twist(freeMotions[body].memory.linear, rotate(rotation, freeMotions[body].memory.angular));
  let gain = mixTwists(impulse, memory, settings.loadMemory);
  let free = freeMotions[body].velocity;
  let velocity = Twist(free.linear + gain.linear, freeSpin(body) + gain.angular);
  let change = Twist(gain.linear + settings.timeStep * bodies[body].acceleration, gain.angular);
  let kept = mixTwists(impulse, memory, 0.5);
  freeMotions[body].memory = Twist(kept.linear, rotate(inverted(rotation), kept.angular));
  freeMotions[body].change = change;
  freeMotions[body].spin = velocity.angular;
  for (var corner = 0u; corner < 4u; corner++) {
    let node = bodies[body].nodes.start + corner;
    nodes[node].velocity = affineAt(twistField(body, velocity), corner);
    nodes[node].gain = affineAt(twistField(body, change), corner);
  }
}

/// A spin gains no energy when the body has not turned as predicted. Otherwise a fast-spinning rod that a contact tilts would start to tumble as fast.
fn freeSpin(body: u32) -> vec3f {
  let spin = freeMotions[body].velocity.angular;
  let own = rotate(inverted(rigids[body].rotation), spin);
  return spin * sqrt(min(freeMotions[body].spinEnergy / (dot(gyration(body) * own, own) + TINY), 1.0));
}
