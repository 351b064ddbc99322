// Continuous collision detection (CCD) of the straight motion from the safe point to the trial point. The candidates
// that may come near during it limit it, and the terms then select their rows from those.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{progress};
import package::bodies::surface::{surfaces, vertices};
import package::collision::candidates::{Candidate, candidates, sweptMotion};
import package::collision::distance::{closestApproach, least, separationsAlong};
import package::collision::pair::{pairPoints};
import package::collision::regions::{regions};
import package::collision::safe_step::{keptClearance, safeFraction};
import package::math::matrix::{TINY};
import package::math::rounding::{EPSILON};

/// As long as `candidates`, so it cannot overflow.
struct NearPair {
  candidate: u32,
  /// Its clearance at the safe point, and the fraction of the motion for which it is safe itself.
  clearance: f32,
  fraction: f32,
  /// The owner's bin if the pair is selected, or else NONE; and its primitives. Sorting by both gives
  /// the rows a fixed order.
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

/// A pair is far if its old normal keeps it too far for a row at both ends of the motion.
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
  }
}

@each(nearPairs, counts.nearPairs)
fn boundSweep(near: u32) {
  let candidate = nearCandidate(near);
  let pair = candidate.pair;
  let points = pairPoints(pair);
  let closest = closestApproach(pair.kind, points);
  let clearance = closest.distance - pair.thickness;
  let kept = pair.thickness + keptClearance(pair, clearance);
  let resolved = resolvedFraction(pair.vertices.x, max(closest.distance, pair.thickness));
  let fraction = min(safeFraction(pair, points, sweptMotion(pair), closest, kept), resolved);
  nearPairs[near].clearance = clearance;
  nearPairs[near].fraction = fraction;
  if (fraction < 1.0) {
    atomicMin(&fractions[progress[candidate.body].island], bitcast<u32>(abs(fraction)));
  }
}

/// Motion in common cannot close a pair, but its rounding can, in a fragment that is flung far. This is the fraction of a
/// vertex's motion over which f32 still resolves that distance.
fn resolvedFraction(vertex: u32, distance: f32) -> f32 {
  let room = max(distance / EPSILON - length(vertices[vertex].offset), 0.0);
  let way = length(regions[vertex].motion);
  return select(1.0, room / max(way, room + TINY), way > room);
}

/// A pair gets a row if it is within this of its gap, since the round may bring it nearer.
fn contactMargin(candidate: Candidate) -> f32 {
  return surfaces[candidate.body].rowMargin + surfaces[candidate.other].rowMargin;
}

fn nearCandidate(near: u32) -> Candidate {
  return candidates[nearPairs[near].candidate];
}
