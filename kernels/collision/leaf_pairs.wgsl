// Broad phase: each leaf walks its own tree and its neighbours', and lists the leaves that it may meet. Nothing depends
// on the order of the list.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{fits};
import package::bodies::surface::{gapBetween, surfaces};
import package::collision::hulls::{Hull, areApart, hullAt, padHull};
import package::collision::marks::{marginFor, marks, wantedFlags};
import package::collision::neighbours::{neighbours};
import package::collision::overlaps::{addOverlap};
import package::collision::ranges::{Box, reachesBehind};
import package::collision::regions::{isRebuilt};
import package::collision::shapes::{hasChangedShape};
import package::collision::trees::{LEAF, branches, leafMembers, tracks, trees};

/// Rows of `branches`. The first belongs to the body that owns the pair.
struct LeafPair {
  first: u32,
  second: u32,
  /// Their primitives can be left out if they stay farther apart than this.
  reach: f32,
}

/// Rows in use, as in `counts`.
struct SearchCounts {
  leafPairs: atomic<u32>,
  carried: atomic<u32>,
}

var<storage, read_write> leafPairs: array<LeafPair>;
var<storage, read_write> searchCounts: SearchCounts;

@once
fn clearOverlaps() {
  atomicStore(&counts.neighbours, 0u);
  atomicStore(&counts.overlaps, 0u);
  atomicStore(&searchCounts.leafPairs, 0u);
  atomicStore(&searchCounts.carried, 0u);
}

@each(branches, trees.branches) @serial
fn findLeafPairs(leaf: u32, body: u32) {
  if (!isMoving(body) || !isRebuilt(body)) {
    return;
  }
  if (branches[leaf].tier != LEAF) {
    return;
  }
  if (hasChangedShape(body)) {
    // Earlier leaves have looked at this one.
    walkTree(leaf, body, body, leaf);
  }
  let range = bodies[body].neighbours;
  for (var row = range.start; row < range.start + range.count; row++) {
    let other = neighbours[row].other;
    if (surfaces[other].isHalfSpace != 0u) {
      meetHalfSpace(leaf, body, other);
    } else {
      walkTree(leaf, body, other, trees[other].branches.start);
    }
  }
}

/// Visits the other body's branches from `first` on.
fn walkTree(leaf: u32, body: u32, other: u32, first: u32) {
  let wanted = wantedFlags(body, other) & ~branches[leaf].flags;
  let ownReach = reachOf(leaf, body, other);
  let hull = branches[leaf].hull;
  let end = trees[other].branches.start + trees[other].branches.count;
  var branch = first;
  while (branch < end) {
    let reach = ownReach + marginFor(branches[branch].margins, body, other);
    if ((branches[branch].flags & wanted) != wanted || areApart(padHull(hull, reach), branches[branch].hull)) {
      branch = branches[branch].next;
      continue;
    }
    if (branches[branch].tier == LEAF) {
      let row = atomicAdd(&searchCounts.leafPairs, 1u);
      if (fits(row + 1u, arrayLength(&leafPairs))) {
        leafPairs[row] = LeafPair(leaf, branch, reach);
      }
    }
    branch++;
  }
}

/// Only points meet a half-space, so they are listed at once.
fn meetHalfSpace(leaf: u32, body: u32, other: u32) {
  let wanted = wantedFlags(body, other);
  let reach = reachOf(leaf, body, other);
  if ((branches[leaf].flags & wanted) != wanted || !reachesBehind(boxAround(padHull(branches[leaf].hull, reach)), other)) {
    return;
  }
  for (var member = branches[leaf].members.x; member < branches[leaf].members.y; member++) {
    let vertex = leafMembers[member].vertices.x;
    if ((marks[vertex].flags & wanted) == wanted && reachesBehind(boxAround(padHull(hullAt(tracks[vertex]), reach)), other)) {
      addOverlap(leafMembers[member].primitive, bodies[other].primitives.start);
    }
  }
}

/// All but the other leaf's margin.
fn reachOf(leaf: u32, body: u32, other: u32) -> f32 {
  let thickness = surfaces[body].thickness + surfaces[other].thickness;
  return thickness + gapBetween(body, other) + marginFor(branches[leaf].margins, body, other);
}

fn boxAround(hull: Hull) -> Box {
  let span = hull.straight;
  return Box(min(span.low.start, span.low.end).xyz, max(span.high.start, span.high.end).xyz);
}
