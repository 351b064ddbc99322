// The two ends of a step: the predictor, and the sums over the final state.

import package::bodies::bodies::{ANCHOR_SPACING, STANDARD_GRAVITY, bodies, counts, freeFall, isMoving, nodes, settings};
import package::bodies::progress::{DONE, SEARCHING, progress};
import package::bodies::reduced::{isReduced};
import package::math::matrix::{HUGE, TINY, shortened};
import package::solver::search::{searches};
import package::solver::shortage::{shortages};
import package::terms::gather::{nodeSums};

/// Sums over a body's nodes at the end of a step.
struct Moments {
  /// Of mass times position from the body's first node at the start of the step.
  moment: vec3f,
  momentum: vec3f,
  /// Of mass times the square of the velocity, the square of its change, and that change times the last step's.
  activity: f32,
  agitation: f32,
  persistence: f32,
  load: f32,
  @min low: vec3f,
  @max high: vec3f,
}

/// One row for each body.
struct Motion {
  moments: Moments,
  /// The first node's position at the start of the step.
  origin: vec3f,
  /// Of the centre of mass.
  center: vec3f,
  velocity: vec3f,
  /// That velocity if nothing holds the body, and otherwise zero.
  drift: vec3f,
  /// How much of its last change in velocity it is expected to repeat: 1 in free fall or a smooth swing, 0 after
  /// an impact.
  accelerationWeight: f32,
}

var<storage, read_write> motions: array<Motion>;

/// An acceleration within this many tolerances may be solver error, which the predictor must not repeat.
const NOISE = 10.0;

/// The first trial point is x_n + h v_n, plus the part of the last acceleration that seems to persist. A new body
/// without pins is expected to fall. A reduced body's own feature has left its move in `direction`.
@each(nodes, bodies.nodes)
fn predictNodes(node: u32, body: u32) {
  let own = nodes[node];
  let repeated = motions[body].accelerationWeight * settings.loadWeight / settings.timeStep;
  let fall = shortened(freeFall(body), STANDARD_GRAVITY * settings.timeStep * settings.timeStep);
  let isDropped = bodies[body].age == 0u && bodies[body].hasPins == 0u;
  let coasting = own.mobility * (settings.timeStep * own.velocity + select(repeated * own.change, fall, isDropped));
  nodes[node].swept = own.offset;
  nodes[node].renewed = own.offset;
  nodes[node].offset = own.offset + select(coasting, own.direction, isReduced(body));
}

@each(bodies, counts.bodies) @serial
fn startBodies(body: u32) {
  progress[body].phase = select(DONE, SEARCHING, isMoving(body));
  progress[body].isFinished = 0u;
  progress[body].isFrozen = 0u;
  searches[body].restarts = 1u;
  searches[body].isClosed = 0u;
  searches[body].opening = HUGE;
  progress[body].passes = 0u;
  progress[body].stalls = 0u;
  progress[body].blocks = 0u;
  progress[body].damping = 0.0;
  progress[body].rewinds = 0u;
  if (isMoving(body)) {
    motions[body].origin = nodes[bodies[body].nodes.start].position;
  }
}

@each(nodes, bodies.nodes) @into(motions.moments)
fn finishNodes(node: u32, body: u32) -> Moments {
  let before = nodes[node];
  let velocity = before.velocity + shortages[body].restored;
  nodes[node].velocity = velocity;
  let anchor = before.anchor + ANCHOR_SPACING * round(before.offset / ANCHOR_SPACING);
  let offset = before.offset - (anchor - before.anchor);
  let position = anchor + offset;
  nodes[node].anchor = anchor;
  nodes[node].offset = offset;
  nodes[node].start = offset;
  nodes[node].position = position;
  let change = before.gain + shortages[body].restored;
  let m = before.mass;
  nodes[node].change = change;
  return Moments(
    m * (position - motions[body].origin), m * velocity, m * dot(velocity, velocity), m * dot(change, change),
    m * dot(change, before.change), length(nodeSums[node].load), position, position,
  );
}

@each(bodies, counts.bodies) @serial
fn finishBodies(body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let sums = motions[body].moments;
  let mass = bodies[body].mass;
  let agitation = sqrt(sums.agitation / mass);
  let larger = max(agitation, bodies[body].agitation);
  let noise = NOISE * settings.tolerance * settings.timeStep * STANDARD_GRAVITY;
  motions[body].accelerationWeight = select(0.0, saturate(sums.persistence / (mass * larger * larger + TINY)), agitation > noise);
  motions[body].velocity = sums.momentum / mass;
  motions[body].drift = select(vec3f(0.0), sums.momentum / mass, sums.load == 0.0 && bodies[body].hasPins == 0u);
  motions[body].center = motions[body].origin + sums.moment / mass;
  bodies[body].agitation = agitation;
  bodies[body].speed = sqrt(sums.activity / mass);
  bodies[body].age += 1u;
}
