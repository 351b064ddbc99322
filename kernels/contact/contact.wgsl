// Barrier contact: E = kappa m(c) b(d) for every pair whose clearance d is below its gap.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{Line, SAMPLED_STEPS, fits, isDone, noLine, progress, quadraticLine};
import package::bodies::reduced::{isReduced};
import package::bodies::surface::{NARROWEST_GAP, gapBetween, surfaces, vertices};
import package::collision::candidates::{Candidate};
import package::collision::ccd::{
  contactMargin, nearCandidate, nearPairs, selectWithin, selectedCandidate, selectedCount, selectedRange
};
import package::collision::distance::{EDGE_EDGE, POINT_HALF_SPACE, closestApproach, separationsAlong};
import package::collision::pair::{Pair, pairDirections, pairPoints, restPoints};
import package::collision::safe_step::{LEAST_CLEARANCE, keptClearance, stepWithin, turningStep};
import package::compute::tables::{Range};
import package::contact::barrier::{PARALLEL, barrier, barrierSlopes, mollifier};
import package::math::matrix::{HUGE};
import package::math::symmetric::{directedBlock};
import package::terms::pair_slots::{openPairSlots, pairBlocks, pairRanges, pairSlots};

/// A pair of the active set: a candidate that can come within its gap before the next CCD.
struct Contact {
  body: u32,
  pair: Pair,
  /// kappa, in kilograms. With a reduced body, whose `barrierScale` may change at any time, kappa / `pairStiffness`.
  stiffness: f32,
  hasReduced: u32,
  parallelThreshold: f32,
  // The gradient kernel stores the remaining fields for the curvature kernel.
  normal: vec3f,
  weights: vec4f,
  /// How far each separation may close in one move.
  room: vec4f,
  /// kappa m b'' and 2 kappa m' b.
  normalCurvature: f32,
  parallelCurvature: f32,
  /// d, kappa m and kappa m b'.
  clearance: f32,
  weight: f32,
  normalSlope: f32,
}

var<storage, read_write> contacts: array<Contact>;

/// kappa follows the softer side, so the barrier is about as stiff as what it pushes. A light reduced body does not
/// yield like a soft one but transmits a heavy one's load, so two reduced bodies take the geometric mean.
fn pairStiffness(pair: Pair, isLagged: bool) -> f32 {
  let v = pair.vertices;
  let r = vec4f(vertices[v.x].effectiveStiffness, vertices[v.y].effectiveStiffness, vertices[v.z].effectiveStiffness, vertices[v.w].effectiveStiffness);
  var sides = select(vec2f(r.x, min(r.y, min(r.z, r.w))), min(r.xz, r.yw), pair.kind == EDGE_EDGE);
  let areReduced = vec2<bool>(isReduced(vertices[v.x].body), isReduced(vertices[v.w].body));
  if (any(areReduced)) {
    let first = surfaces[vertices[v.x].body].barrierScale;
    let second = surfaces[vertices[v.w].body].barrierScale;
    sides *= exp2(select(vec2f(first.x, second.x), vec2f(first.y, second.y), isLagged));
  }
  return select(min(sides.x, sides.y), sqrt(sides.x) * sqrt(sides.y), all(areReduced));
}

/// kappa / `pairStiffness`. A narrowed gap has less room to build up the same force, so it is stiffer in proportion.
/// That includes one that the rest shape narrows by more than half, as between the lips of a cut.
fn stiffnessFactor(candidate: Candidate) -> f32 {
  let natural = min(surfaces[candidate.body].naturalGap, surfaces[candidate.other].naturalGap);
  let gap = gapBetween(candidate.body, candidate.other);
  let own = clamp(2.0 * candidate.pair.gap, NARROWEST_GAP * gap, gap);
  return 2.0 * max(select(natural / own, 1.0, natural >= HUGE), 1.0);
}

fn parallelThreshold(pair: Pair) -> f32 {
  let rest = restPoints(pair);
  let second = rest[2] - rest[1];
  return select(0.0, PARALLEL * dot(rest[0], rest[0]) * dot(second, second), pair.kind == EDGE_EDGE);
}

/// e1 x e2, for two edges.
fn edgeNormal(points: mat3x3f) -> vec3f {
  return cross(points[0], points[2] - points[1]);
}

@each(nearPairs, counts.nearPairs)
fn selectContacts(near: u32) {
  selectWithin(near, contactMargin(nearCandidate(near)));
}

@once
fn countContacts() {
  counts.contacts = selectedCount();
  counts.pairSlots = 4u * (counts.frictions + counts.contacts);
}

@each(bodies, counts.bodies) @serial
fn divideContacts(body: u32) {
  pairRanges[body].contacts = Range(0u, 0u);
  if (isMoving(body)) {
    pairRanges[body].contacts = selectedRange(body);
  }
}

@each(contacts, counts.contacts)
fn fillContacts(contact: u32) {
  if (!fits(counts.contacts, arrayLength(&contacts)) || !fits(counts.pairSlots, arrayLength(&pairSlots))) {
    return;
  }
  let candidate = selectedCandidate(contact);
  let pair = candidate.pair;
  contacts[contact].body = candidate.body;
  contacts[contact].pair = pair;
  let hasReduced = isReduced(candidate.body) || isReduced(candidate.other);
  contacts[contact].hasReduced = u32(hasReduced);
  contacts[contact].stiffness = stiffnessFactor(candidate) * select(pairStiffness(pair, false), 1.0, hasReduced);
  contacts[contact].parallelThreshold = parallelThreshold(pair);
  openPairSlots(counts.frictions + contact, pair.vertices, vec4<bool>(true), candidate.other, vec3f(0.0));
}

@each(contacts, pairRanges.contacts)
fn contactGradient(contact: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let pair = contacts[contact].pair;
  let points = pairPoints(pair);
  let closest = closestApproach(pair.kind, points);
  let clearance = closest.distance - pair.thickness;
  let b = barrier(clearance, pair.gap);
  let N = edgeNormal(points);
  var stiffness = contacts[contact].stiffness;
  if (contacts[contact].hasReduced != 0u) {
    stiffness *= pairStiffness(pair, false);
  }
  let m = stiffness * mollifier(dot(N, N), contacts[contact].parallelThreshold);

  let normalCurvature = m.x * b.curvature;
  let parallelCurvature = 2.0 * m.y * b.value;
  contacts[contact].normal = closest.normal;
  contacts[contact].weights = closest.weights;
  contacts[contact].room = closest.separations - (pair.thickness + keptClearance(pair, clearance));
  contacts[contact].normalCurvature = normalCurvature;
  contacts[contact].clearance = clearance;
  contacts[contact].weight = m.x;
  contacts[contact].normalSlope = m.x * b.slope;
  contacts[contact].parallelCurvature = parallelCurvature;

  // The mollifier turns the edges: dc/de1 = 2 e2 x N and dc/de2 = 2 N x e1.
  let second = points[2] - points[1];
  let turnFirst = parallelCurvature * cross(second, N);
  let turnSecond = parallelCurvature * cross(N, points[0]);
  let push = m.x * b.slope * closest.normal;
  let c = closest.weights;
  let share = select(abs(c), vec4f(0.5), parallelCurvature > 0.0);
  let row = counts.frictions + contact;
  pairSlots[4u * row].gradient = vec4f(c.x * push - turnFirst, share.x);
  pairSlots[4u * row + 1u].gradient = vec4f(c.y * push + turnFirst, share.y);
  pairSlots[4u * row + 2u].gradient = vec4f(c.z * push - turnSecond, share.z);
  pairSlots[4u * row + 3u].gradient = vec4f(c.w * push + turnSecond, share.w);
  let turning = parallelCurvature * min(dot(points[0], points[0]), dot(second, second));
  pairBlocks[row].block = directedBlock(turning, normalCurvature, closest.normal);
  pairBlocks[row].energy = m.x * b.value;
  pairBlocks[row].closeness = vec2f(1.0, pair.gap) / max(clearance, LEAST_CLEARANCE * pair.gap);
}

/// The line search seldom takes a longer step.
const USUAL_STEP = 4.0;

/// Gauss-Newton, so never negative (Huang, Chitalu, Lin and Komura 2024): kappa (m b'' (dd)^2 + 2 m' b |dN|^2).
@each(contacts, pairRanges.contacts) @into(progress.line)
fn contactCurvature(contact: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let pair = contacts[contact].pair;
  let normal = contacts[contact].normal;
  let motion = pairDirections(pair.vertices);
  let opening = dot(normal * motion, contacts[contact].weights.yzw);
  var curvature = contacts[contact].normalCurvature * opening * opening;
  if (contacts[contact].parallelCurvature > 0.0) {
    let points = pairPoints(pair);
    let turning = cross(motion[0], points[2] - points[1]) + cross(points[0], motion[2] - motion[1]);
    curvature += contacts[contact].parallelCurvature * dot(turning, turning);
  }
  var line = quadraticLine(curvature);
  line.surplus = barrierSurplus(contact, opening);
  line.limit = stepWithin(contacts[contact].room, separationsAlong(pair.kind, normal, motion));
  if (contacts[contact].hasReduced != 0u && pair.kind != POINT_HALF_SPACE && line.limit < USUAL_STEP) {
    let points = pairPoints(pair);
    let closest = closestApproach(pair.kind, points);
    let kept = pair.thickness + keptClearance(pair, closest.distance - pair.thickness);
    line.limit = max(line.limit, turningStep(pair, points, motion, closest, kept));
  }
  return line;
}

/// A parabola misses a barrier that turns on or off along the step, and the line search would then chatter. The safe
/// step never uses up the clearance, so the samples stop short of that too.
fn barrierSurplus(contact: u32, opening: f32) -> vec4f {
  let clearance = contacts[contact].clearance;
  let ways = max(opening * SAMPLED_STEPS, vec4f(-0.75 * max(clearance, 0.0)));
  let slopes = contacts[contact].weight * barrierSlopes(clearance + ways, contacts[contact].pair.gap);
  return opening * (slopes - contacts[contact].normalSlope - contacts[contact].normalCurvature * ways);
}
