// How a rigid body takes part in the solver's search. Its direction is a twist, which is conjugated like any other,
// and a fresh way back to the nearest rigid placement, since a straight move strains it by half the square of its turn.
//
// That is the orthogonality energy k/2 sum |x - nearest rigid placement|^2, with a multiplier that takes up the part
// of the loads that would strain the body. So no load strains it, and k only weighs that way back in the line search.

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{CLOSING, Line, noLine, progress, quadraticLine};
import package::features::rigid::rigid::{Affine, affineAt, isUnfinishedRigid, placement, rigids, strainOf};
import package::math::matrix::{TINY, contract, crossMatrix};
import package::math::screw::{Twist, Wrench, work};
import package::math::symmetric::{blockMatrix};
import package::solver::direction::{Products, searches};
import package::features::rigid::solver::tree::{members, trustedTurn};
import package::features::rigid::hardening::{harden};
import package::features::rigid::loads::{loads, roundingOf};

/// One row for each body.
struct Descent {
  /// As they were an iteration ago.
  gradient: Wrench,
  correction: Twist,
  /// The correction to the body's axes, and k.
  straightening: mat3x3f,
  stiffness: f32,
}

var<storage, read_write> descents: array<Descent>;

/// A step does not end with more strain than this, unless it is capped.
const MOST_STRAIN = 2e-4;
/// Less is rounding, and undoing that would only shake the contacts.
const LEAST_STRAIN = 2e-6;
/// Strain is undone whatever the loads, so it must close no pair faster than the barrier opens it.
const MOST_CROWDING = 0.15;

/// The body's share of the products, at its first node.
fn correctRigid(node: u32, body: u32) -> Products {
  if (node != bodies[body].nodes.start) {
    return Products();
  }
  let load = loads[body];
  let g = members[body].gradient;
  let z = members[body].correction;
  let old = descents[body];
  let y = Wrench(g.force - old.gradient.force, g.torque - old.gradient.torque);
  let Py = Twist(z.linear - old.correction.linear, z.angular - old.correction.angular);
  let p = rigids[body].direction;

  let share = select(0.0, MOST_CROWDING / max(load.crowding, MOST_CROWDING), strainOf(body) > LEAST_STRAIN);
  let undone = share * rigids[body].strain;
  let stiffness = bodies[body].mass + 10.0 * load.grip;
  descents[body] = Descent(g, z, undone, stiffness);

  let reach = rigids[body].reach;
  harden(body, load.closeness.y);
  searches[body].rounding = load.rounding + vec2f(0.0, share * roundingOf(stiffness, reach).y);
  searches[body].leverage = length(g.torque) / reach;
  searches[body].isStrained = u32(strainOf(body) > MOST_STRAIN);
  // The multiplier takes up only the loads that resist. Those that help count.
  let gz = work(g, z) + 4.0 * stiffness * contract(undone, undone) + share * max(load.straining, 0.0);
  return Products(gz, work(g, p), work(y, z), work(y, p), work(y, Py), g.force, load.size, bodies[body].mass, 0.0);
}

/// The new direction's twist.
fn nextTwist(body: u32) -> Twist {
  let search = searches[body];
  if (progress[body].phase == CLOSING) {
    return Twist(search.translation, vec3f(0.0));
  }
  let p = rigids[body].direction;
  let z = members[body].correction;
  return Twist(search.beta * p.linear - search.gain * z.linear, search.beta * p.angular - search.gain * z.angular);
}

fn nextStraightening(body: u32) -> mat3x3f {
  return select(-searches[body].gain, 0.0, progress[body].phase == CLOSING) * descents[body].straightening;
}

/// The twist turns the axes as they are, strained or not, so that the loads do just the work on it that they report.
fn rigidDirection(node: u32, body: u32) -> vec3f {
  let twist = nextTwist(body);
  let axes = crossMatrix(twist.angular, placement(body).axes) + nextStraightening(body);
  return affineAt(Affine(twist.linear, axes), node - bodies[body].nodes.start);
}

@each(bodies, counts.bodies) @serial
fn directRigids(body: u32) {
  if (isUnfinishedRigid(body)) {
    rigids[body].direction = nextTwist(body);
  }
}

/// Beyond the nodes' own inertia, which is right for the twist and is part of k.
@each(nodes, bodies.nodes) @into(progress.line) @serial
fn rigidCurvature(node: u32, body: u32) -> Line {
  if (!isUnfinishedRigid(body)) {
    return noLine();
  }
  if (node != bodies[body].nodes.start) {
    return noLine();
  }
  let w = rigids[body].direction.angular;
  let straightening = nextStraightening(body);
  let orthogonality = (4.0 * descents[body].stiffness - bodies[body].mass) * contract(straightening, straightening);
  var line = quadraticLine(orthogonality + dot(w, blockMatrix(loads[body].tension) * w));
  line.limit = trustedTurn(body) / (length(w) + TINY);
  return line;
}
