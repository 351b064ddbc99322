// Lagged Coulomb friction (Li et al. 2020): E = mu N f0(|u|), where u is the pair's tangential slip in this step.
// N, the normal and the closest points are frozen at the start of the step. The force is mu N f1(y) with
// f1 = f0' = 2y/e - y^2/e^2 below a small slip e, and 1 above. That alone is viscous, and a house of cards would creep
// apart in seconds. So u also counts up to e of what the pair slipped in earlier steps, which makes it a spring.

import package::bodies::bodies::{bodies, counts, isMoving, nodes, settings};
import package::bodies::progress::{Line, fits, isDone, loadedLine, noLine, progress, sampledSteps};
import package::bodies::reduced::{frames, isReduced};
import package::bodies::surface::{surfaces, vertices};
import package::collision::ccd::{nearCandidate, nearPairs};
import package::collision::distance::{closestApproach};
import package::collision::pair::{LEAST_CLEARANCE, pairOffsets, pairPoints, trialOffsets};
import package::collision::selection::{selectedCandidate, selectedCount, selectedRange};
import package::compute::tables::{Range};
import package::contact::barrier::{barrier, mollifier, parallelThreshold};
import package::contact::barrier_scale::{pairStiffness};
import package::contact::duplicates::{offerPair, offers};
import package::math::matrix::{shortened};
import package::terms::pair_rows::{openPairRow, pairRanges, pairRate, pairRows, pairSlots, placePairRow, rollingRadius};
import package::terms::saturation::{saturatingCurvature};

/// In metres a second. e is the distance covered in one step at this speed.
const STICKING_SPEED = 1e-3;
/// In an impact, that speed would make friction hundreds of times stiffer than the body, and the solve slow. So it
/// rises to this share of the body's `agitation`, which adds only a tenth of the integrator's own error.
const AGITATED_STICKING = 0.05;

struct Friction {
  body: u32,
  /// h^2 mu N
  limit: f32,
  /// e
  sticking: f32,
  /// The weighted offsets at which u is zero.
  origin: vec3f,
  /// u, and its rate along the search direction.
  slip: vec3f,
  rate: vec3f,
  /// For each side that is a reduced body, its radius.
  radii: vec2f,
}

var<storage, read_write> frictions: array<Friction>;
/// Each node's displacement over earlier steps, limited to 2e. It is kept on nodes because pairs last only one step.
var<storage, read_write> creeps: array<vec3f>;

@each(nearPairs, counts.nearPairs)
fn selectFrictions(near: u32) {
  let candidate = nearCandidate(near);
  let pair = candidate.pair;
  let points = pairPoints(pair);
  let closest = closestApproach(pair.kind, points);
  let stiffness = pairStiffness(candidate, true) * mollifier(points, parallelThreshold(pair));
  let isLoaded = closest.distance < pair.thickness + pair.gap && stiffness > 0.0;
  // A body that has not taken a step is wherever it was put, and the barrier there is no measure of its load.
  let haveStepped = min(bodies[candidate.body].age, bodies[candidate.other].age) > 0u;
  let isRough = coefficientOf(candidate.body, candidate.other) > 0.0;
  offerPair(near, isLoaded && haveStepped && isRough, closest.weights, stiffness, true);
}

@once
fn countFrictions() {
  counts.frictions = selectedCount();
  counts.pairSlots = 4u * counts.frictions;
}

@each(bodies, counts.bodies) @serial
fn divideFrictions(body: u32) {
  pairRanges[body].frictions = Range(0u, 0u);
  if (isMoving(body)) {
    pairRanges[body].frictions = selectedRange(body);
  }
}

@each(frictions, counts.frictions)
fn fillFrictions(friction: u32) {
  if (!fits(counts.frictions, arrayLength(&frictions)) || !fits(counts.pairSlots, arrayLength(&pairSlots))) {
    return;
  }
  let candidate = selectedCandidate(friction);
  let pair = candidate.pair;
  let points = pairPoints(pair);
  let closest = closestApproach(pair.kind, points);
  let stiffness = offers[nearPairs[friction].sorted].merged;
  let load = -stiffness * barrier(closest.distance - pair.thickness, pair.gap, LEAST_CLEARANCE * pair.gap).slope;
  let borne = 1.0 - max(bodies[candidate.body].falseLoad, bodies[candidate.other].falseLoad);
  let limit = coefficientOf(candidate.body, candidate.other) * borne * load;
  let agitation = max(bodies[candidate.body].agitation, bodies[candidate.other].agitation);
  let sticking = settings.timeStep * max(STICKING_SPEED, AGITATED_STICKING * agitation);
  let radii = vec2f(rollingRadius(pair.vertices.x), rollingRadius(pair.vertices.w));
  let crept = select(creepOf(pair.vertices, closest.weights, closest.normal), vec3f(0.0), any(radii > vec2f(0.0)));
  let origin = pairOffsets(pair.vertices) * closest.weights.yzw - crept;
  frictions[friction] = Friction(candidate.body, limit, sticking, origin, vec3f(0.0), vec3f(0.0), radii);
  openPairRow(friction, pair, candidate.other, closest.weights != vec4f(0.0));
  placePairRow(friction, closest.weights, closest.normal);
  pairRows[friction].energy = 0.0;
}

/// At each renewal. In between, u follows the search directions.
@each(frictions, pairRanges.frictions) @serial
fn measureSlips(friction: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let row = pairRows[friction];
  var slip = tangential(trialOffsets(row.vertices) * row.weights.yzw - frictions[friction].origin, row.normal);
  if (any(frictions[friction].radii > vec2f(0.0))) {
    let sides = sidesOf(friction);
    slip += rolling(friction, frames[sides.x].travel.angular, frames[sides.y].travel.angular);
  }
  frictions[friction].slip = slip;
}

@each(frictions, pairRanges.frictions)
fn frictionGradient(friction: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let pair = frictions[friction];
  let slip = pair.slip + progress[body].stepLength * pair.rate;
  let stiffness = pair.limit * secantSlope(length(slip), pair.sticking);
  frictions[friction].slip = slip;
  pairRows[friction].gradient = stiffness * slip;
  pairRows[friction].stiffness = vec2f(0.0, stiffness);
}

/// f1/y across the slip and f1' along it.
@each(frictions, pairRanges.frictions) @into(progress.line)
fn frictionCurvature(friction: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let pair = frictions[friction];
  var q = tangential(pairRate(friction), pairRows[friction].normal);
  if (any(pair.radii > vec2f(0.0))) {
    let sides = sidesOf(friction);
    q += rolling(friction, frames[sides.x].direction.angular, frames[sides.y].direction.angular);
  }
  frictions[friction].rate = q;
  let y = length(pair.slip);
  let e = pair.sticking;
  let tangent = 2.0 * max(e - y, 0.0) / (e * e);
  let secant = secantSlope(y, e);
  var line = loadedLine(pair.limit * saturatingCurvature(pair.slip, q, secant, tangent));
  // The true slope is mu N (f1(y) / y) (u + alpha q) . q, with y = |u + alpha q|.
  let along = dot(pair.slip, q);
  let alongs = along + dot(q, q) * sampledSteps(body);
  let slips = sqrt(max(y * y + (along + alongs) * sampledSteps(body), vec4f(0.0)));
  let secants = (2.0 - min(slips * (1.0 / e), vec4f(1.0))) / max(slips, vec4f(e));
  line.surplus = pair.limit * (secants * alongs - secant * along) - line.loaded * sampledSteps(body);
  return line;
}

/// A sphere or a capsule touches a radius away from its vertices, so its rotation adds to the slip. That slip follows
/// the arc and not the chord, so the body rolls exactly at any speed.
fn rolling(friction: u32, firstTurn: vec3f, secondTurn: vec3f) -> vec3f {
  let radii = frictions[friction].radii;
  return cross(pairRows[friction].normal, radii.x * firstTurn + radii.y * secondTurn);
}

fn sidesOf(friction: u32) -> vec2u {
  return vec2u(vertices[pairRows[friction].vertices.x].body, vertices[pairRows[friction].vertices.w].body);
}

fn creepOf(corners: vec4u, weights: vec4f, normal: vec3f) -> vec3f {
  var creep = vec3f(0.0);
  for (var k = 0; k < 4; k++) {
    let vertex = vertices[corners[k]];
    for (var j = 0; j < 4; j++) {
      if (weights[k] * vertex.weights[j] != 0.0) {
        creep += weights[k] * vertex.weights[j] * creeps[bodies[vertex.body].nodes.start + vertex.nodes[j]];
      }
    }
  }
  return shortened(tangential(creep, normal), settings.timeStep * STICKING_SPEED);
}

/// A reduced body scales all its nodes' creeps by one factor, so that they still describe one motion of the body.
@each(nodes, bodies.nodes) @serial
fn rememberCreep(node: u32, body: u32) {
  let most = 2.0 * settings.timeStep * STICKING_SPEED;
  if (!isReduced(body)) {
    creeps[node] = shortened(totalCreep(node), most);
  } else if (node == bodies[body].nodes.start) {
    var longest = most;
    for (var corner = 0u; corner < bodies[body].nodes.count; corner++) {
      longest = max(longest, length(totalCreep(node + corner)));
    }
    for (var corner = 0u; corner < bodies[body].nodes.count; corner++) {
      creeps[node + corner] = most / longest * totalCreep(node + corner);
    }
  }
}

fn totalCreep(node: u32) -> vec3f {
  return creeps[node] + (nodes[node].offset - nodes[node].start);
}

/// f1(y) / y
fn secantSlope(y: f32, e: f32) -> f32 {
  return (2.0 - min(y / e, 1.0)) / max(y, e);
}

fn tangential(v: vec3f, normal: vec3f) -> vec3f {
  return v - dot(v, normal) * normal;
}

/// The geometric mean: equal coefficients keep their value, and a frictionless body slides on anything.
fn coefficientOf(body: u32, other: u32) -> f32 {
  return sqrt(surfaces[body].friction * surfaces[other].friction);
}
