// Broad phase: lists the primitives of two leaves whose hulls overlap. Nothing depends on the order of the list.

import package::bodies::bodies::{counts};
import package::bodies::progress::{fits};
import package::bodies::surface::{EDGE, POINT, TRIANGLE};
import package::collision::hulls::{Hull, areApart, hullAt, joinHulls, padHull};
import package::collision::leaf_pairs::{LeafPair, leafPairs, searchCounts};
import package::collision::marks::{MOBILE, marks, wantedFlags};
import package::collision::trees::{branches, leafMembers, tracks};

/// Rows of `primitives`. The first belongs to the body that owns the pair.
struct Overlap {
  first: u32,
  second: u32,
}

var<storage, read_write> overlaps: array<Overlap>;

/// A kernel for each kind of pair keeps the kinds together in the lists, so that SIMD lanes take the same branches.
@each(leafPairs, searchCounts.leafPairs) @serial
fn findEdgeOverlaps(index: u32) {
  meet(leafPairs[index], EDGE, false);
}

@each(leafPairs, searchCounts.leafPairs) @serial
fn findPointOverlaps(index: u32) {
  let pair = leafPairs[index];
  meet(pair, POINT, false);
  if (pair.first != pair.second) {
    meet(LeafPair(pair.second, pair.first, pair.reach), POINT, true);
  }
}

/// Tests the first leaf's points or edges against the second's triangles or edges. Sets of members are bits.
fn meet(pair: LeafPair, kind: u32, isSwapped: bool) {
  let otherKind = TRIANGLE - kind;
  let own = membersOf(pair.first, kind);
  let near = membersNear(own, kind, pair.second, pair.reach);
  if (near == 0u) {
    return;
  }
  let theirs = membersOf(pair.second, otherKind);
  let body = branches[pair.first].body;
  let other = branches[pair.second].body;
  let wanted = wantedFlags(select(body, other, isSwapped), select(other, body, isSwapped));
  var left = membersNear(theirs, otherKind, pair.first, pair.reach);
  let stale = membersWith(wanted & ~MOBILE, own.x, select(near, 0u, left == 0u));
  while (left != 0u) {
    let member = theirs.x + takeBit(&left);
    let partners = select(stale, near, (flagsOf(member) & wanted & ~MOBILE) != 0u);
    // Two edges of one leaf would find each other twice.
    let untested = select(partners, partners & left, pair.first == pair.second && kind == EDGE);
    var hits = membersMet(own.x, untested, kind, member, pair.reach);
    while (hits != 0u) {
      let found = own.x + takeBit(&hits);
      if (((flagsOf(found) | flagsOf(member)) & wanted) == wanted) {
        let a = leafMembers[found].primitive;
        let b = leafMembers[member].primitive;
        let isInOrder = select(!isSwapped, a < b, body == other);
        addOverlap(select(b, a, isInOrder), select(a, b, isInOrder));
      }
    }
  }
}

/// Where a leaf's members of a kind start and end.
fn membersOf(leaf: u32, kind: u32) -> vec2u {
  let starts = branches[leaf].members;
  return select(select(starts.zw, starts.yz, kind == EDGE), starts.xy, kind == POINT);
}

/// Those that come within reach of a leaf's hull.
fn membersNear(rows: vec2u, kind: u32, leaf: u32, reach: f32) -> u32 {
  let hull = padHull(branches[leaf].hull, reach);
  var near = 0u;
  for (var row = rows.x; row < rows.y; row++) {
    near |= u32(!areApart(hull, hullOf(row, kind))) << (row - rows.x);
  }
  return near;
}

/// Those of a set, which counts from `first`, that have these flags.
fn membersWith(flags: u32, first: u32, members: u32) -> u32 {
  var untested = members;
  var found = 0u;
  while (untested != 0u) {
    let bit = takeBit(&untested);
    found |= u32((flagsOf(first + bit) & flags) == flags) << bit;
  }
  return found;
}

/// Those of a set of points or edges, which counts from `first`, that come within reach of a triangle or an edge and
/// share no vertex with it. The loop has no branch, since none could be predicted.
fn membersMet(first: u32, members: u32, kind: u32, other: u32, reach: f32) -> u32 {
  let hull = padHull(hullOf(other, TRIANGLE - kind), reach);
  let b = leafMembers[other].vertices;
  var untested = members;
  var hits = 0u;
  while (untested != 0u) {
    let bit = takeBit(&untested);
    let a = leafMembers[first + bit].vertices;
    let isShared = (a.x == b.x) | (a.x == b.y) | select(a.x == b.z, (a.y == b.x) | (a.y == b.y), kind == EDGE);
    hits |= u32(!(isShared | areApart(hull, hullOf(first + bit, kind)))) << bit;
  }
  return hits;
}

/// Reading it from a table would be no quicker.
fn hullOf(member: u32, kind: u32) -> Hull {
  let v = leafMembers[member].vertices;
  var hull = hullAt(tracks[v.x]);
  if (kind >= EDGE) {
    hull = joinHulls(hull, hullAt(tracks[v.y]));
  }
  if (kind == TRIANGLE) {
    hull = joinHulls(hull, hullAt(tracks[v.z]));
  }
  return hull;
}

fn flagsOf(member: u32) -> u32 {
  let v = leafMembers[member].vertices;
  return marks[v.x].flags | marks[v.y].flags | marks[v.z].flags;
}

/// Removes the highest bit from a set, and returns its place.
fn takeBit(bits: ptr<function, u32>) -> u32 {
  let place = 31u - countLeadingZeros(*bits);
  *bits ^= 1u << place;
  return place;
}

fn addOverlap(first: u32, second: u32) {
  let row = atomicAdd(&counts.overlaps, 1u);
  if (fits(row + 1u, arrayLength(&overlaps))) {
    overlaps[row] = Overlap(first, second);
  }
}
