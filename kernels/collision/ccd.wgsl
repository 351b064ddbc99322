// Continuous collision detection (CCD), for motion that leaves the active set's region. The candidates that may come
// near during the motion limit it, and the terms then select their active sets from those.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{progress};
import package::bodies::surface::{surfaces};
import package::collision::binning::{binning, boxOf, boxes, grids};
import package::collision::candidates::{Candidate, candidates, sweptMotion};
import package::collision::distance::{closestApproach, least, separationsAlong};
import package::collision::pair::{pairPoints};
import package::collision::safe_step::{keptClearance, mayTurn, safeFraction};
import package::compute::tables::{NONE, Range};

/// As long as `candidates`, so it cannot overflow.
struct NearPair {
  candidate: u32,
  /// The owner's row in `boxes` if the pair is selected, or else NONE; and the other primitive. Sorting by both gives
  /// the active set a fixed order.
  key: u32,
  tie: u32,
  sorted: u32,
}

var<storage, read_write> nearPairs: array<NearPair>;
/// For each island, the safe fraction of its pending motion, as bits, which order like the numbers.
var<storage, read_write> fractions: array<atomic<u32>>;

@once
fn clearNearPairs() {
  atomicStore(&counts.nearPairs, 0u);
}

@each(bodies, counts.bodies)
fn resetFractions(body: u32) {
  atomicStore(&fractions[body], bitcast<u32>(1.0f));
}

/// A pair is far if its old normal keeps it out of the active set's reach at both ends of the motion.
@each(candidates, counts.candidates)
fn screenCandidates(index: u32) {
  let candidate = candidates[index];
  let pair = candidate.pair;
  let start = separationsAlong(pair.kind, candidate.normal, pairPoints(pair));
  let change = separationsAlong(pair.kind, candidate.normal, sweptMotion(pair));
  let nearest = least(start + min(change, vec4f(0.0)));
  if (pair.gap > 0.0 && nearest < pair.thickness + pair.gap + contactMargin(candidate)) {
    let row = atomicAdd(&counts.nearPairs, 1u);
    nearPairs[row].candidate = index;
    nearPairs[row].tie = candidate.second;
  }
}

/// Stopping early is safe, and few pairs need more than this.
const CCD_PLANES = 6;

@each(nearPairs, counts.nearPairs)
fn boundSweep(near: u32) {
  let candidate = nearCandidate(near);
  let hasUncheckedMotion = (progress[candidate.body].hasUncheckedMotion | progress[candidate.other].hasUncheckedMotion) != 0u;
  if (progress[candidate.body].stepLength == 0.0 && progress[candidate.other].stepLength == 0.0 && !hasUncheckedMotion) {
    return;
  }
  let pair = candidate.pair;
  let points = pairPoints(pair);
  let closest = closestApproach(pair.kind, points);
  var clearance = keptClearance(pair, closest.distance - pair.thickness);
  // Deferred motion combines several moves, each of which was allowed to halve the clearance.
  if (hasUncheckedMotion) {
    clearance = keptClearance(pair, clearance);
  }
  let kept = pair.thickness + clearance;
  let turns = mayTurn(pair, candidate.body, candidate.other);
  let fraction = safeFraction(pair, points, sweptMotion(pair), closest, kept, CCD_PLANES, turns);
  if (fraction < 1.0) {
    atomicMin(&fractions[progress[candidate.body].island], bitcast<u32>(abs(fraction)));
  }
}

/// How much nearer a pair can come while it stays in the active set's region.
fn contactMargin(candidate: Candidate) -> f32 {
  return surfaces[candidate.body].contactRadius + surfaces[candidate.other].contactRadius;
}

fn nearCandidate(near: u32) -> Candidate {
  return candidates[nearPairs[near].candidate];
}

/// Selects the pair, for the sort that follows, if its clearance is below its gap plus `margin`.
fn selectWithin(near: u32, margin: f32) {
  let candidate = nearCandidate(near);
  let pair = candidate.pair;
  let closest = closestApproach(pair.kind, pairPoints(pair));
  candidates[nearPairs[near].candidate].normal = closest.normal;
  let isSelected = closest.distance - pair.thickness < pair.gap + margin;
  nearPairs[near].key = select(NONE, boxOf(candidate.first, candidate.body), isSelected);
}

fn selectedCount() -> u32 {
  return boxes[binning.boxes.start + binning.boxes.count].firstPair;
}

fn selectedCandidate(index: u32) -> Candidate {
  return nearCandidate(nearPairs[index].sorted);
}

/// The sorted, selected pairs that a moving body owns.
fn selectedRange(body: u32) -> Range {
  let first = grids[body].firstBox;
  let start = boxes[first].firstPair;
  return Range(start, boxes[first + bodies[body].primitives.count].firstPair - start);
}
