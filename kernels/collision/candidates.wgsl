// Narrow phase: keeps as candidates all pairs that can come within their gap while the vertices stay in their regions.

import package::bodies::bodies::{counts, isMoving};
import package::bodies::progress::{fits, progress};
import package::bodies::surface::{gapBetween, primitives};
import package::collision::distance::{EDGE_EDGE, closestApproach, least, separationsAlong};
import package::collision::leaf_pairs::{searchCounts};
import package::collision::marks::{marginFor, marks, staleFlag};
import package::collision::overlaps::{overlaps};
import package::collision::pair::{Pair, makePair, pairPoints, pairSpacing, relativeTo};
import package::collision::regions::{isNew, regions};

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
/// The old candidates that stay. They wait here so that the narrow phase can be repeated.
var<storage, read_write> carried: array<Candidate>;

/// Keeps the pairs that the search does not look for. Those of bodies that are now in different islands are far apart.
@each(candidates, counts.candidates) @serial
fn carryCandidates(index: u32) {
  let body = candidates[index].body;
  let other = candidates[index].other;
  let v = candidates[index].pair.vertices;
  let flags = marks[v.x].flags | marks[v.y].flags | marks[v.z].flags | marks[v.w].flags;
  if ((flags & staleFlag(body, other)) != 0u || candidates[index].pair.gap == 0.0 || isNew(body) || isNew(other)) {
    return;
  }
  if (isMoving(body) && (!isMoving(other) || progress[body].island == progress[other].island)) {
    let row = atomicAdd(&searchCounts.carried, 1u);
    if (fits(row + 1u, arrayLength(&carried))) {
      carried[row] = candidates[index];
    }
  }
}

/// The carried ones come first, and fit since they came from there.
@once
fn clearCandidates() {
  atomicStore(&counts.candidates, atomicLoad(&searchCounts.carried));
}

@each(carried, searchCounts.carried)
fn restoreCandidates(index: u32) {
  candidates[index] = carried[index];
}

/// Both bodies are in one island, or one is static, so they stop at the same fraction and only relative motion counts.
@each(overlaps, counts.overlaps)
fn cullOverlaps(index: u32) {
  let found = overlaps[index];
  let body = primitives[found.first].body;
  let other = primitives[found.second].body;
  let pair = makePair(found.first, found.second);
  let points = pairPoints(pair);
  let closest = closestApproach(pair.kind, points);
  let reach = pair.thickness + gapBetween(body, other) + marginFor(pairMargins(pair), body, other);
  let ends = closest.separations + separationsAlong(pair.kind, closest.normal, sweptMotion(pair));
  if (min(closest.distance, least(ends)) > reach) {
    return;
  }
  let row = atomicAdd(&counts.candidates, 1u);
  if (fits(row + 1u, arrayLength(&candidates))) {
    candidates[row] = Candidate(pair, found.first, found.second, body, other, closest.normal);
  }
}

/// The widest of each primitive, together.
fn pairMargins(pair: Pair) -> vec2f {
  let v = pair.vertices;
  let isEdges = pair.kind == EDGE_EDGE;
  let first = max(marks[v.x].margins, select(vec2f(0.0), marks[v.y].margins, isEdges));
  let second = max(marks[v.z].margins, marks[v.w].margins);
  return first + max(second, select(marks[v.y].margins, vec2f(0.0), isEdges));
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
