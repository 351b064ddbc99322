// Barrier contact, as rows of the model: E = kappa m b(d), with d = n . sum c_k x_k - thickness.
//
// Each sweep freezes n, c and the mollifier m where the pair itself stops: at the trial point if its own way there is
// safe, and otherwise where it is blocked. So the rows give the true forces at a safe trial point, and lead an unsafe
// one back to the side from which it came.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{Line, fits, isDone, loadedLine, noLine, progress, sampledSteps};
import package::bodies::reduced::{isReduced};
import package::bodies::surface::{vertices};
import package::collision::candidates::{candidates, sweptMotion};
import package::collision::ccd::{contactMargin, nearCandidate, nearPairs};
import package::collision::distance::{POINT_HALF_SPACE, POINT_TRIANGLE, closestApproach};
import package::collision::pair::{LEAST_CLEARANCE, pairAnchors, pairDirections, pairPoints, trialOffsets};
import package::collision::selection::{selectedCount, selectedRange};
import package::compute::tables::{Range};
import package::contact::barrier::{barrier, barrierSlopes, mollifier, parallelThreshold};
import package::contact::barrier_scale::{pairStiffness};
import package::contact::duplicates::{offerPair, offers};
import package::math::matrix::{contract};
import package::terms::pair_rows::{openPairRow, pairRanges, pairRate, pairRows, pairSlots, placePairRow};

struct Contact {
  body: u32,
  kind: u32,
  thickness: f32,
  gap: f32,
  /// kappa m
  weight: f32,
  /// The clearance below which its force goes on as a straight line.
  knee: f32,
  /// Whether n and c may be taken afresh within the round. A blocked pair must keep the plane that leads it back. A reduced
  /// body's levers are fixed for the round, so its side must be a lone point, whose weight never changes.
  mayFollow: u32,
  /// d, and its rate along the search direction.
  clearance: f32,
  rate: f32,
  /// How far it has moved since its plane was taken, and the rate of that.
  slide: f32,
  speed: f32,
  /// kappa m b'
  slope: f32,
}

/// A near pair's plane, before the selected ones are sorted. One row for each.
struct Plane {
  normal: vec3f,
  weights: vec4f,
  clearance: f32,
}

var<storage, read_write> contacts: array<Contact>;
var<storage, read_write> planes: array<Plane>;

@each(nearPairs, counts.nearPairs)
fn selectContacts(near: u32) {
  let candidate = nearCandidate(near);
  let pair = candidate.pair;
  let start = pairPoints(pair);
  let motion = sweptMotion(pair);
  let end = progress[candidate.body].trialShare;
  let stop = min(nearPairs[near].fraction, end);
  let points = start + stop * motion;
  let closest = closestApproach(pair.kind, points);
  let clearance = closest.distance - pair.thickness + (end - stop) * dot(closest.normal * motion, closest.weights.yzw);
  // Parallel edges that block a sweep must still push back.
  let m = select(mollifier(points, parallelThreshold(pair)), 1.0, stop < end);
  candidates[nearPairs[near].candidate].normal = closest.normal;
  planes[near] = Plane(closest.normal, closest.weights, clearance);
  // A pair that the last round has thrown clear keeps its row, or the next would run into it again.
  let isNear = m > 0.0 && min(clearance, nearPairs[near].clearance) < pair.gap + contactMargin(candidate);
  offerPair(near, isNear, closest.weights, m * pairStiffness(candidate, false), stop == end);
}

@once
fn countContacts() {
  counts.contacts = selectedCount();
  counts.pairSlots = 4u * (counts.frictions + counts.contacts);
  counts.sides = 2u * (counts.frictions + counts.contacts);
}

@each(bodies, counts.bodies) @serial
fn divideContacts(body: u32) {
  pairRanges[body].contacts = Range(0u, 0u);
  if (isMoving(body)) {
    pairRanges[body].contacts = selectedRange(body);
  }
}

/// The knee is at this share of the clearance that the pair is known to have, or of its gap if that is less.
/// So a round can stiffen a row only so far, and the next goes on from there.
const KNEE = 0.6;

@each(contacts, counts.contacts)
fn fillContacts(contact: u32) {
  if (!fits(counts.contacts, arrayLength(&contacts)) || !fits(counts.pairSlots, arrayLength(&pairSlots))) {
    return;
  }
  let near = nearPairs[contact].sorted;
  let candidate = nearCandidate(near);
  let pair = candidate.pair;
  let plane = planes[near];
  let isBlocked = nearPairs[near].fraction < progress[candidate.body].trialShare;
  let known = select(plane.clearance, nearPairs[near].clearance, isBlocked);
  let knee = max(KNEE * min(known, pair.gap), LEAST_CLEARANCE * pair.gap);
  let weight = offers[near].merged;
  let first = isReduced(vertices[pair.vertices.x].body);
  let second = isReduced(vertices[pair.vertices.w].body);
  let isFirstFree = !first || (pair.kind == POINT_TRIANGLE && isMoving(vertices[pair.vertices.w].body));
  let mayFollow = !isBlocked && pair.kind != POINT_HALF_SPACE && isFirstFree && !second;
  contacts[contact] = Contact(
    candidate.body, pair.kind, pair.thickness, pair.gap, weight, knee, u32(mayFollow), plane.clearance, 0.0, 0.0, 0.0, 0.0
  );
  let row = counts.frictions + contact;
  openPairRow(row, pair, candidate.other, vec4<bool>(true));
  placePairRow(row, plane.weights, plane.normal);
  pairRows[row].energy = weight * evaluateContact(contact, plane.clearance);
}

/// Returns b.
fn evaluateContact(contact: u32, clearance: f32) -> f32 {
  let row = counts.frictions + contact;
  let b = barrier(clearance, contacts[contact].gap, contacts[contact].knee);
  let weight = contacts[contact].weight;
  contacts[contact].clearance = clearance;
  contacts[contact].slope = weight * b.slope;
  pairRows[row].gradient = (weight * b.slope) * pairRows[row].normal;
  pairRows[row].stiffness = vec2f(weight * b.curvature, 0.0);
  return b.value;
}

/// A plane is taken afresh once its pair has slid by this share of its gap. A live body's surface also turns, so there
/// any motion of the pair's corners counts.
const MOST_SLIDE = 0.01;

@each(contacts, pairRanges.contacts)
fn contactGradient(contact: u32, body: u32) {
  if (isDone(body) || progress[body].stepLength == 0.0) {
    return;
  }
  var clearance = contacts[contact].clearance + progress[body].stepLength * contacts[contact].rate;
  var slide = contacts[contact].slide + progress[body].stepLength * contacts[contact].speed;
  let isStale = slide > MOST_SLIDE * contacts[contact].gap;
  let isApart = clearance + contacts[contact].thickness > 0.5 * contacts[contact].knee;
  if (contacts[contact].mayFollow != 0u && isStale && isApart) {
    clearance = followPair(contact, clearance);
    slide = 0.0;
  }
  contacts[contact].slide = slide;
  evaluateContact(contact, clearance);
}

/// Takes the plane afresh, unless the pair may have crossed. Returns its clearance.
fn followPair(contact: u32, clearance: f32) -> f32 {
  let row = counts.frictions + contact;
  let corners = pairRows[row].vertices;
  let closest = closestApproach(contacts[contact].kind, pairAnchors(corners) + trialOffsets(corners));
  if (dot(closest.normal, pairRows[row].normal) <= 0.0) {
    return clearance;
  }
  placePairRow(row, closest.weights, closest.normal);
  return closest.distance - contacts[contact].thickness;
}

/// A parabola misses a barrier that turns on or off along the step, so its true slope is sampled.
@each(contacts, pairRanges.contacts) @into(progress.line)
fn contactCurvature(contact: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let row = counts.frictions + contact;
  let own = contacts[contact];
  let q = pairRate(row);
  let rate = dot(pairRows[row].normal, q);
  let corners = pairDirections(pairRows[row].vertices);
  let sliding = max(dot(q, q) - rate * rate, 0.0);
  contacts[contact].speed = sqrt(select(sliding, contract(corners, corners), progress[body].isLive != 0u));
  contacts[contact].rate = rate;
  var line = loadedLine(pairRows[row].stiffness.x * rate * rate);
  let slopes = own.weight * barrierSlopes(own.clearance + rate * sampledSteps(body), own.gap, own.knee);
  line.surplus = rate * (slopes - own.slope) - line.loaded * sampledSteps(body);
  return line;
}
