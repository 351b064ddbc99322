// Where a point is nearest to an edge or to another point, every pair of primitives that holds those two has the same
// normal, weights and clearance. In a folded cloth, three pairs in four are such duplicates. One of each set gets a row,
// with the stiffness of them all, so the energy does not change.
//
// Duplicates find each other in the chains of a hash table. Nothing depends on its size, or on the order of a chain.

import package::bodies::bodies::{counts};
import package::collision::ccd::{nearCandidate, nearPairs};
import package::collision::distance::{EDGE_EDGE, POINT_HALF_SPACE};
import package::collision::pair::{Pair};
import package::collision::selection::{selectPair};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY};

/// What two duplicates have in common: the lowest and highest vertex in use on each side, and the distance at which the
/// barrier sets in, less its last bits.
struct Feature {
  vertices: vec4u,
  reach: u32,
}

/// One row for each near pair. Rows in a chain count from 1, and 0 ends it.
struct Offer {
  /// kappa m: its own, and with that of its duplicates.
  stiffness: f32,
  merged: f32,
  feature: Feature,
  /// The chain that it is in or NONE, and the next row there.
  chain: u32,
  next: u32,
  /// The first row of the chain that has this row's number. It is 0 between uses.
  head: atomic<u32>,
}

var<storage, read_write> offers: array<Offer>;

/// Selects a pair, unless `mergeDuplicates` then finds another to stand for it.
fn offerPair(near: u32, isSelected: bool, weights: vec4f, stiffness: f32, mayMerge: bool) {
  selectPair(near, isSelected);
  let pair = nearCandidate(near).pair;
  offers[near].stiffness = stiffness;
  offers[near].merged = stiffness;
  offers[near].chain = NONE;
  if (isSelected && mayMerge && pair.kind != POINT_HALF_SPACE && any(weights == vec4f(0.0))) {
    let feature = featureOf(pair, weights);
    let chain = (hashOf(feature.vertices) >> 1u) >> countLeadingZeros(atomicLoad(&counts.nearPairs));
    offers[near].feature = feature;
    offers[near].chain = chain;
    offers[near].next = atomicExchange(&offers[chain].head, near + 1u);
  }
}

fn featureOf(pair: Pair, weights: vec4f) -> Feature {
  let lows = select(pair.vertices, vec4u(NONE), weights == vec4f(0.0));
  let highs = select(pair.vertices, vec4u(0u), weights == vec4f(0.0));
  var first = vec2u(lows.x, highs.x);
  var second = vec2u(min(lows.z, lows.w), max(highs.z, highs.w));
  if (pair.kind == EDGE_EDGE) {
    first = vec2u(min(first.x, lows.y), max(first.y, highs.y));
  } else {
    second = vec2u(min(second.x, lows.y), max(second.y, highs.y));
  }
  return Feature(select(vec4u(second, first), vec4u(first, second), first.x < second.x), bitcast<u32>(pair.thickness + pair.gap) >> 10u);
}

/// Fibonacci hashing (Knuth 1973), whose high bits are the well mixed ones.
fn hashOf(vertices: vec4u) -> u32 {
  const GOLDEN = 2654435769u;
  return GOLDEN * (vertices.x + GOLDEN * (vertices.y + GOLDEN * (vertices.z + GOLDEN * vertices.w)));
}

/// Stiffnesses are summed as whole multiples of this share of the greatest, so that their order cannot matter.
const QUANTUM = 1.0 / 65536.0;

@each(nearPairs, counts.nearPairs) @serial
fn mergeDuplicates(near: u32) {
  if (offers[near].chain == NONE) {
    return;
  }
  let head = atomicLoad(&offers[offers[near].chain].head);
  var greatest = TINY;
  for (var link = head; link != 0u; link = offers[link - 1u].next) {
    if (areDuplicates(link - 1u, near)) {
      if (standsFor(link - 1u, near)) {
        nearPairs[near].key = NONE;
        return;
      }
      greatest = max(greatest, offers[link - 1u].stiffness);
    }
  }
  var sum = 0u;
  for (var link = head; link != 0u; link = offers[link - 1u].next) {
    if (areDuplicates(link - 1u, near)) {
      sum += u32(round(offers[link - 1u].stiffness / greatest / QUANTUM));
    }
  }
  offers[near].merged = f32(sum) * QUANTUM * greatest;
}

fn areDuplicates(one: u32, other: u32) -> bool {
  return all(offers[one].feature.vertices == offers[other].feature.vertices) & (offers[one].feature.reach == offers[other].feature.reach);
}

/// Thicknesses differ by their allowance for rounding. The thickest is kept, so that none is nearer than its row shows.
fn standsFor(one: u32, other: u32) -> bool {
  let a = nearCandidate(one);
  let b = nearCandidate(other);
  let isEarlier = select(a.first < b.first, a.second < b.second, a.first == b.first);
  return select(a.pair.thickness > b.pair.thickness, isEarlier, a.pair.thickness == b.pair.thickness);
}

@each(nearPairs, counts.nearPairs)
fn emptyChains(near: u32) {
  atomicStore(&offers[near].head, 0u);
}
