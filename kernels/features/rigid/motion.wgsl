// The inertia of a rigid body: E = m/2 |travel - free travel|^2, and the same for its turn with the inertia tensor.
// Node by node, a step would follow the tangent of a spin and lose the square of its angle, a few percent each time.

import package::bodies::bodies::{bodies, counts, freeFall, nodes, settings};
import package::features::rigid::rigid::{
  affineAt, affineFrom, gyration, inertiaTensor, isRigid, locate, placement, rigidAxes, rigidPart, rigids, twistField,
  Affine
};
import package::bodies::surface::{vertexPosition, vertices};
import package::math::matrix::{HUGE, TINY, diagonalMatrix, shortened, zeroMatrix};
import package::math::rotation::{compose, inverted, rotate, rotationBy};
import package::math::screw::{RigidMatrix, RigidSystem, Twist, Wrench};
import package::solver::integration::{motions};
import package::features::rigid::hardening::{soften};

struct Span {
  @min low: vec3f,
  @max high: vec3f,
}

/// One row for each body.
struct FreeMotion {
  /// The travel that the step would bring if nothing held the body, and the velocity with which it would end.
  travel: Twist,
  velocity: Twist,
  /// Twice the energy of that spin, over the mass.
  spinEnergy: f32,
  /// The last step's change in velocity beyond that, and the integrator's memory of earlier ones. Its spin is in the
  /// body's frame, or what friction gave a rod about its length would soon turn it end over end.
  change: Twist,
  memory: Twist,
  /// For the host.
  spin: vec3f,
  bounds: Span,
}

var<storage, read_write> freeMotions: array<FreeMotion>;

/// In radians a step. Each half radian takes an iteration.
const MOST_TURN = 12.0;

/// Also proposes the first guess, which leads to a rigid placement.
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
  rigids[body].travel = Twist();
  rigids[body].direction = Twist();
  freeMotions[body].travel = Twist(h * velocity.linear + freeFall(body), turn);
  freeMotions[body].velocity = Twist(
    velocity.linear + h * bodies[body].acceleration, rotate(compose(rotationBy(turn), rotation), after)
  );
  freeMotions[body].spinEnergy = dot(gyration(body) * after, after);

  let repeated = motions[body].accelerationWeight * settings.loadWeight / h;
  let change = freeMotions[body].change;
  let turned = compose(rotationBy(shortened(turn + repeated * change.angular, rigids[body].mostPredictedTurn)), rotation);
  let guess = Affine(h * velocity.linear + repeated * change.linear, rigidAxes(body, turned) - placement(body).axes);
  for (var corner = 0u; corner < 4u; corner++) {
    nodes[n + corner].direction = affineAt(guess, corner);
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

fn inertiaSystem(body: u32) -> RigidSystem {
  let mass = bodies[body].mass;
  let inertia = inertiaTensor(body);
  let lag = lagOf(body);
  return RigidSystem(
    RigidMatrix(diagonalMatrix(vec3f(mass)), zeroMatrix(), inertia), Wrench(mass * lag.linear, inertia * lag.angular)
  );
}

fn lagOf(body: u32) -> Twist {
  let travel = rigids[body].travel;
  return Twist(travel.linear - freeMotions[body].travel.linear, travel.angular - freeMotions[body].travel.angular);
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
  soften(body);
  freeMotions[body].spin = velocity.angular;
  for (var corner = 0u; corner < 4u; corner++) {
    let node = bodies[body].nodes.start + corner;
    nodes[node].velocity = affineAt(twistField(body, velocity), corner);
    nodes[node].gain = affineAt(twistField(body, change), corner);
  }
}

/// How much a spin's energy may rise because the body has not turned as foreseen. Ordinary blows stay below it.
const SPIN_SLACK = 1.2;

/// A rod that spins fast about its length, and is tilted by a contact, would take that spin across its length.
fn freeSpin(body: u32) -> vec3f {
  let spin = freeMotions[body].velocity.angular;
  let own = rotate(inverted(rigids[body].rotation), spin);
  return spin * sqrt(min(SPIN_SLACK * freeMotions[body].spinEnergy / (dot(gyration(body) * own, own) + TINY), 1.0));
}

fn mixTwists(a: Twist, b: Twist, share: f32) -> Twist {
  return Twist(mix(a.linear, b.linear, share), mix(a.angular, b.angular, share));
}

@each(vertices, bodies.vertices) @into(freeMotions.bounds)
fn boundRigids(vertex: u32, body: u32) -> Span {
  if (!isRigid(body)) {
    return Span(vec3f(HUGE), vec3f(-HUGE));
  }
  return Span(vertexPosition(vertex) - vertices[vertex].radius, vertexPosition(vertex) + vertices[vertex].radius);
}
