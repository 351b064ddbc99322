// The two ends of a step: the predictor, and the sums over the final state.

import package::bodies::bodies::{ANCHOR_SPACING, STANDARD_GRAVITY, bodies, counts, isMoving, nodes, settings};
import package::bodies::progress::{DONE, SEARCHING, progress};
import package::bodies::reduced::{isReduced};
import package::math::matrix::{TINY};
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
  @min mobility: f32,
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
  /// How much of its velocity the predictor drops.
  predictorDamping: f32,
}

var<storage, read_write> motions: array<Motion>;

/// An acceleration within this many tolerances may be solver error, which the predictor must not repeat.
const NOISE = 10.0;

/// The stopping test barely detects a soft mode of a stiff body, which therefore continues as predicted. The predictor
/// drops this share of the velocity of a supported body near rest, which brakes such motion.
const PREDICTOR_DAMPING = 0.1;

/// The predictor is x_n + h v_n, plus the part of the last acceleration that seems to persist.
/// It is proposed as a move, so the first CCD shortens it to what is safe.
@each(nodes, bodies.nodes)
fn predictNodes(node: u32, body: u32) {
  if (!isReduced(body)) {
    let kept = (1.0 - motions[body].predictorDamping) * settings.timeStep;
    let repeated = motions[body].accelerationWeight * settings.loadWeight / settings.timeStep;
    nodes[node].direction = nodes[node].mobility * (kept * nodes[node].velocity + repeated * nodes[node].change);
  }
}

@each(bodies, counts.bodies) @serial
fn startBodies(body: u32) {
  progress[body].stepLength = f32(isMoving(body));
  progress[body].deferredCcdScale = 1.0;
  progress[body].hasUncheckedMotion = 0u;
  progress[body].leavesActiveSet = 0u;
  if (isMoving(body)) {
    motions[body].origin = nodes[bodies[body].nodes.start].position;
  }
}

@each(nodes, bodies.nodes) @into(motions.moments)
fn finishNodes(node: u32, body: u32) -> Moments {
  let before = nodes[node];
  let velocity = before.velocity;
  let anchor = before.anchor + ANCHOR_SPACING * round(before.offset / ANCHOR_SPACING);
  let offset = before.offset - (anchor - before.anchor);
  let position = anchor + offset;
  nodes[node].anchor = anchor;
  nodes[node].offset = offset;
  nodes[node].start = offset;
  nodes[node].position = position;
  let change = before.gain;
  let m = before.mass;
  nodes[node].change = change;
  return Moments(
    m * (position - motions[body].origin), m * velocity, m * dot(velocity, velocity), m * dot(change, change),
    m * dot(change, before.change), length(nodeSums[node].load), before.mobility, position, position,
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
  let speed = sqrt(sums.activity / mass);
  let larger = max(agitation, bodies[body].agitation);
  let noise = NOISE * settings.tolerance * settings.timeStep * STANDARD_GRAVITY;
  motions[body].accelerationWeight = select(0.0, saturate(sums.persistence / (mass * larger * larger + TINY)), agitation > noise);
  motions[body].predictorDamping = select(0.0, PREDICTOR_DAMPING, speed < noise && sums.load > 0.0);
  motions[body].velocity = sums.momentum / mass;
  motions[body].drift = select(vec3f(0.0), sums.momentum / mass, sums.load == 0.0 && sums.mobility > 0.0);
  motions[body].center = motions[body].origin + sums.moment / mass;
  bodies[body].agitation = agitation;
  bodies[body].speed = speed;
  bodies[body].age += 1u;
}

/// Terms skip finished bodies, so the final evaluation of the forces marks them all as searching.
@each(bodies, counts.bodies)
fn reopenBodies(body: u32) {
  progress[body].phase = select(DONE, SEARCHING, isMoving(body));
}
