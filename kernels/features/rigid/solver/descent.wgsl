// A rigid body's part in the minimiser. Its gradient is a wrench, and its search direction a twist.

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{CLOSING, progress};
import package::bodies::reduced::{frames};
import package::bodies::surface::{surfaces};
import package::features::rigid::assemblies::{members};
import package::features::rigid::loads::{loads, roundingOf};
import package::features::rigid::motion::{inertiaSystem};
import package::features::rigid::rigid::{Affine, affineAt, gyration, isUnfinishedRigid, placement, rigids};
import package::features::rigid::solver::tree::{aggregateOf, isLone};
import package::math::matrix::{crossMatrix, trace};
import package::math::rotation::{inverted, rotate};
import package::math::screw::{Twist, Wrench, addTwists, addWrenchAt, scaleTwist, subtractWrench, work};
import package::solver::preconditioners::aggregates::{aggregates, sides, sidesAt};
import package::solver::search::{Products, method, searches};
import package::solver::sweep::{isRetreating};
import package::terms::pair_rows::{pairRows};

/// One row for each body.
struct Descent {
  /// As they were an iteration ago.
  gradient: Wrench,
  correction: Twist,
  /// The sum of the lengths of its loads' and its pairs' gradients.
  load: f32,
}

var<storage, read_write> descents: array<Descent>;

@each(bodies, counts.bodies) @serial
fn gatherRigids(body: u32) {
  if (!isUnfinishedRigid(body)) {
    return;
  }
  var sum = addWrenchAt(inertiaSystem(body).wrench, loads[body].system.wrench, vec3f(0.0));
  var load = loads[body].size;
  let own = sidesAt(aggregateOf(body));
  for (var index = own.x; index < own.y; index++) {
    let lever = sides[sides[index].sorted].lever;
    let gradient = pairRows[sides[index].sorted >> 1u].gradient;
    sum = Wrench(sum.force + lever.w * gradient, sum.torque + cross(lever.xyz, gradient));
    load += length(gradient);
  }
  aggregates[aggregateOf(body)].wrench = sum;
  descents[body].load = load;
  if (isRetreating()) {
    frames[body].direction = addTwists(rigids[body].safeTravel, scaleTwist(frames[body].travel, -1.0));
  }
}

/// The body's share of the products, at its first node.
@each(nodes, bodies.nodes) @into(searches.products) @serial
fn correctRigids(node: u32, body: u32) -> Products {
  if (!isUnfinishedRigid(body)) {
    return Products();
  }
  if (node != bodies[body].nodes.start) {
    return Products();
  }
  let aggregate = aggregates[aggregateOf(body)];
  let g = aggregate.wrench;
  var z = aggregate.correction;
  if (!isLone(body)) {
    z = members[body].correction;
    if (method.isConjugate == 0u && !isRetreating()) {
      // That is already a Newton step, and the old direction would only spin a slender body about its length.
      frames[body].direction = Twist();
    }
  }
  let old = descents[body];
  let y = subtractWrench(g, old.gradient);
  let Py = addTwists(z, scaleTwist(old.correction, -1.0));
  let p = frames[body].direction;
  descents[body].gradient = g;
  descents[body].correction = z;

  let rigid = rigids[body];
  // Vertices move by small increments, so only a round body's turn rounds by much.
  searches[body].rounding = loads[body].rounding + roundingOf(trace(aggregate.pairs.linear), surfaces[body].thickness);
  // A link may act far outside the body, and an error in its force then makes a large torque.
  searches[body].otherImbalance = length(g.torque) / max(rigid.reach, loads[body].arm);
  let swing = 2.0 * rotate(inverted(rigid.rotation), rigid.turn.xyz);
  let moved = bodies[body].mass * (dot(rigid.shift, rigid.shift) + dot(swing * swing, gyration(body)));
  return Products(work(g, z), work(g, p), work(y, z), work(y, p), work(y, Py), g.force, old.load, moved, 0.0);
}

/// The twist turns the axes that the round began with, so that the rows do exactly the work that they report.
@each(bodies, counts.bodies) @serial
fn directRigids(body: u32) {
  if (!isUnfinishedRigid(body)) {
    return;
  }
  let search = searches[body];
  var twist = Twist(search.translation, vec3f(0.0));
  if (progress[body].phase != CLOSING) {
    twist = addTwists(scaleTwist(frames[body].direction, search.beta), scaleTwist(descents[body].correction, -search.gain));
  }
  let field = Affine(twist.linear, crossMatrix(twist.angular, placement(body).axes));
  for (var corner = 0u; corner < 4u; corner++) {
    nodes[bodies[body].nodes.start + corner].direction = affineAt(field, corner);
  }
  frames[body].direction = twist;
}
