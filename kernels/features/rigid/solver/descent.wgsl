// A rigid body's part in the minimiser. Its search direction is a twist, which is conjugated like any other, and a
// correction of its axes' strain (the straightening), which is computed afresh in each iteration.

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{CLOSING, progress};
import package::bodies::reduced::{frames};
import package::features::rigid::assemblies::{members};
import package::features::rigid::barrier_scale::{raiseBarrierScale};
import package::features::rigid::loads::{closenessOf, loads, roundingOf};
import package::features::rigid::rigid::{Affine, affineAt, isUnfinishedRigid, placement, rigids, strainOf};
import package::math::matrix::{contract, crossMatrix};
import package::math::screw::{Twist, Wrench, work};
import package::solver::search::{Products, method, searches};

/// One row for each body.
struct Descent {
  /// As they were an iteration ago.
  gradient: Wrench,
  correction: Twist,
  /// The correction to the body's axes.
  straightening: mat3x3f,
}

var<storage, read_write> descents: array<Descent>;

/// A step does not end with more strain than this, unless it is capped.
const MOST_STRAIN = 2e-4;
/// Less strain is rounding error, and undoing it would only disturb the contacts.
const LEAST_STRAIN = 2e-6;
/// Strain is undone whatever the loads, so it must close no pair faster than the barrier opens it.
const MOST_CROWDING = 0.15;

/// The body's share of the products, at its first node.
@each(nodes, bodies.nodes) @into(searches.products)
fn correctRigids(node: u32, body: u32) -> Products {
  if (!isUnfinishedRigid(body)) {
    return Products();
  }
  if (node != bodies[body].nodes.start) {
    return Products();
  }
  if (method.isConjugate == 0u) {
    // Its correction is already a Newton step, and the old direction would only spin a slender body about its length.
    frames[body].direction = Twist();
  }
  let load = loads[body];
  let g = members[body].gradient;
  let z = members[body].correction;
  let old = descents[body];
  let y = Wrench(g.force - old.gradient.force, g.torque - old.gradient.torque);
  let Py = Twist(z.linear - old.correction.linear, z.angular - old.correction.angular);
  let p = frames[body].direction;

  let share = select(0.0, MOST_CROWDING / max(load.crowding, MOST_CROWDING), strainOf(body) > LEAST_STRAIN);
  let undone = share * rigids[body].strain;
  let stiffness = bodies[body].mass + 10.0 * load.grip;
  descents[body] = Descent(g, z, undone);
  rigids[body].stiffness = stiffness;

  let reach = rigids[body].reach;
  raiseBarrierScale(body, closenessOf(body).y);
  searches[body].rounding = load.rounding + vec2f(0.0, share * roundingOf(stiffness, reach).y);
  searches[body].otherImbalance = length(g.torque) / reach;
  searches[body].isInfeasible = u32(strainOf(body) > MOST_STRAIN);
  // The multiplier cancels only the loads that oppose straightening. Those that assist it still count.
  let gz = work(g, z) + 4.0 * stiffness * contract(undone, undone) + share * max(load.straining, 0.0);
  return Products(gz, work(g, p), work(y, z), work(y, p), work(y, Py), g.force, load.size, bodies[body].mass, 0.0);
}

/// The new direction's twist.
fn nextTwist(body: u32) -> Twist {
  let search = searches[body];
  if (progress[body].phase == CLOSING) {
    return Twist(search.translation, vec3f(0.0));
  }
  let p = frames[body].direction;
  let z = members[body].correction;
  return Twist(search.beta * p.linear - search.gain * z.linear, search.beta * p.angular - search.gain * z.angular);
}

/// The twist turns the current, possibly strained axes, so that the loads do exactly the work that they report.
@each(bodies, counts.bodies) @serial
fn directRigids(body: u32) {
  if (!isUnfinishedRigid(body)) {
    return;
  }
  let twist = nextTwist(body);
  let straightening = select(-searches[body].gain, 0.0, progress[body].phase == CLOSING) * descents[body].straightening;
  let field = Affine(twist.linear, crossMatrix(twist.angular, placement(body).axes) + straightening);
  for (var corner = 0u; corner < 4u; corner++) {
    nodes[bodies[body].nodes.start + corner].direction = affineAt(field, corner);
  }
  frames[body].direction = twist;
  rigids[body].straightening = straightening;
}
