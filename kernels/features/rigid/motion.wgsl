// The inertia of a rigid body: E = m/2 |travel - free travel|^2, and the same for its turn with the inertia tensor.
// Per-node inertia would follow the tangent of a spin and lose the square of its angle, a few percent in each step.

import package::bodies::bodies::{bodies};
import package::bodies::progress::{progress};
import package::bodies::reduced::{frames};
import package::bodies::surface::{vertexPosition, vertices};
import package::features::rigid::rigid::{inertiaTensor, isRigid, momentumOf, roundMove};
import package::math::matrix::{HUGE, diagonalMatrix, zeroMatrix};
import package::math::screw::{SpatialMatrix, SpatialSystem, Twist, addTwists, scaleTwist};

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
  /// The last step's change in velocity beyond free motion, and the integrator's memory of earlier ones. The spin is in
  /// the body's frame: otherwise a rod that friction spun about its length would soon tumble end over end.
  change: Twist,
  memory: Twist,
  /// For the host.
  spin: vec3f,
  bounds: Span,
}

var<storage, read_write> freeMotions: array<FreeMotion>;

/// With the round's damping.
fn inertiaSystem(body: u32) -> SpatialSystem {
  let damping = progress[body].damping;
  let mass = diagonalMatrix(vec3f((1.0 + damping) * bodies[body].mass));
  let lag = addTwists(lagOf(body), scaleTwist(roundMove(body), damping));
  return SpatialSystem(SpatialMatrix(mass, zeroMatrix(), (1.0 + damping) * inertiaTensor(body)), momentumOf(body, lag));
}

fn lagOf(body: u32) -> Twist {
  let travel = frames[body].travel;
  return Twist(travel.linear - freeMotions[body].travel.linear, travel.angular - freeMotions[body].travel.angular);
}

@each(vertices, bodies.vertices) @into(freeMotions.bounds)
fn boundRigids(vertex: u32, body: u32) -> Span {
  if (!isRigid(body)) {
    return Span(vec3f(HUGE), vec3f(-HUGE));
  }
  return Span(vertexPosition(vertex) - vertices[vertex].radius, vertexPosition(vertex) + vertices[vertex].radius);
}
