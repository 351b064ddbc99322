// Narrow phase: keeps as candidates all pairs that can come within their gap while the vertices stay in their regions.

import package::bodies::bodies::{counts, isMoving};
import package::bodies::progress::{fits};
import package::bodies::surface::{gapBetween, primitives, surfaces};
import package::collision::distance::{closestApproach};
import package::collision::overlaps::{Overlap, addOverlap, overlaps};
import package::collision::pair::{Pair, makePair, pairPoints, pairSpacing, relativeTo};
import package::collision::regions::{isRebuilt, regions};
import package::collision::safe_step::{safeFraction};
import package::collision::shapes::{hasChangedShape, hasShape, newShapeRadius};

struct Candidate {
  pair: Pair,
  /// The primitives and their bodies. The first of each owns the pair.
  first: u32,
  second: u32,
  body: u32,
  other: u32,
  /// The normal when the pair was last measured. It usually still proves that the pair is far apart.
  normal: vec3f,
}

var<storage, read_write> candidates: array<Candidate>;

/// Carries pairs from the old list to the new, through `overlaps`: those within a body that has kept its shape, and
/// those between bodies that have stayed in their regions.
@each(candidates, counts.candidates)
fn carryCandidates(index: u32) {
  let old = candidates[index];
  let isWithin = hasShape(old.body) && !hasChangedShape(old.body);
  let isBetween = isMoving(old.body) && !isRebuilt(old.body) && !isRebuilt(old.other);
  if (old.pair.gap > 0.0 && select(isBetween, isWithin, old.body == old.other)) {
    addOverlap(Overlap(old.first, old.second, vec2f(old.pair.thickness, old.pair.gap), old.normal));
  }
}

@once
fn clearCandidates() {
  atomicStore(&counts.candidates, 0u);
}

/// A pair that this many separating planes cannot rule out is kept.
const CULLING_PLANES = 2;

/// Both bodies are in one island, or one is static, so they stop at the same fraction and only relative motion counts.
@each(overlaps, counts.overlaps)
fn cullOverlaps(index: u32) {
  let found = overlaps[index];
  let body = primitives[found.first].body;
  let other = primitives[found.second].body;
  var pair = makePair(found.first, found.second);
  var normal = found.normal;
  if (found.spacing.y == 0.0) {
    let points = pairPoints(pair);
    let closest = closestApproach(pair.kind, points);
    let apart = surfaces[body].candidateRadius + surfaces[other].candidateRadius;
    let radii = select(apart, 2.0 * newShapeRadius(body), body == other);
    let reach = pair.thickness + gapBetween(body, other) + radii;
    if (closest.distance > reach
      && safeFraction(pair, points, sweptMotion(pair), closest, reach, CULLING_PLANES, false) >= 1.0) {
      return;
    }
    normal = closest.normal;
  } else {
    pair.thickness = found.spacing.x;
    pair.gap = found.spacing.y;
  }
  let row = atomicAdd(&counts.candidates, 1u);
  if (fits(row + 1u, arrayLength(&candidates))) {
    candidates[row] = Candidate(pair, found.first, found.second, body, other, normal);
  }
}

/// A separate kernel, so that only the pairs that pass the narrow phase pay for it.
@each(candidates, counts.candidates)
fn spaceCandidates(index: u32) {
  let candidate = candidates[index];
  if (candidate.pair.gap == 0.0) {
    let spacing = pairSpacing(candidate.pair, candidate.body, candidate.other);
    candidates[index].pair.thickness = spacing.x;
    candidates[index].pair.gap = spacing.y;
  }
}

/// The pending move of the pair's points.
fn sweptMotion(pair: Pair) -> mat3x3f {
  let v = pair.vertices;
  return relativeTo(regions[v.x].motion, regions[v.y].motion, regions[v.z].motion, regions[v.w].motion);
}
