// Finds the bodies that may touch, and joins the moving ones into islands.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{STALLED, fits, progress, raise};
import package::bodies::surface::{gapBetween, surfaces};
import package::collision::binning::{Box, bodyBounds, grids, overlap, reachesBehind, widen};
import package::collision::regions::{DISTURBED, LEFT, escapes, hasLeft};
import package::compute::tables::{NONE, Range};

/// One row for each neighbour: where its owner's primitives may meet it. See `slabs.wgsl`.
struct Slab {
  owner: u32,
  axis: vec3f,
  /// The least height along the axis that is within reach, before and after the pending motion.
  start: vec2f,
}

/// Two bodies that may touch are listed once, under the lower moving one, which also owns their pairs.
struct Neighbour {
  other: u32,
  /// On the owner at the end of the step, in newtons, and in newton metres about `pivot`.
  force: vec3f,
  torque: vec3f,
  pivot: vec3f,
  /// The barrier energy between them, in joules. They touch if it is positive.
  energy: f32,
}

var<storage, read_write> neighbours: array<Neighbour>;
var<storage, read_write> slabs: array<Slab>;
/// For each body, the box that it stays in until the next broad phase.
var<storage, read_write> ranges: array<Box>;
/// Pairs of bodies that pass through each other, with the lower first.
var<storage, read_write> exemptions: array<vec2u>;
/// For each sleeping body, whether a moving one has come near.
var<storage, read_write> alarms: array<atomic<u32>>;
/// A union-find forest over the bodies. A parent is never above its child, so each root is its tree's lowest body
/// whatever the order of the unions.
var<storage, read_write> parents: array<atomic<u32>>;

@each(bodies, counts.bodies)
fn separateIslands(body: u32) {
  atomicStore(&parents[body], body);
  atomicAnd(&escapes[body], LEFT);
}

/// In the world's frame, since CCD stops each island at a different fraction of its motion. A body whose candidates
/// are kept may start at one edge of its region and move to the opposite one.
@each(bodies, counts.bodies) @serial
fn measureRanges(body: u32) {
  ranges[body] = grids[body].bounds;
  if (isMoving(body)) {
    ranges[body] = widen(bodyBounds(body, vec3f(0.0)), select(surfaces[body].candidateRadius, 0.0, hasLeft(body)));
  }
}

@each(bodies, counts.bodies) @serial
fn findNeighbours(body: u32) {
  bodies[body].neighbours = Range(0u, 0u);
  if (!isMoving(body)) {
    return;
  }
  let bounds = ranges[body];
  var count = 0u;
  for (var other = 0u; other < counts.bodies; other++) {
    if (isNeighbour(body, bounds, other)) {
      count++;
      if (bodies[other].isAsleep != 0u) {
        atomicStore(&alarms[other], 1u);
        raise(STALLED);
      }
    }
  }
  var row = atomicAdd(&counts.neighbours, count);
  if (!fits(row + count, arrayLength(&neighbours))) {
    return;
  }
  bodies[body].neighbours = Range(row, count);
  for (var other = 0u; other < counts.bodies; other++) {
    if (isNeighbour(body, bounds, other)) {
      slabs[row].owner = body;
      neighbours[row].other = other;
      row++;
      if (isMoving(other)) {
        unite(body, other);
      } else if (hasLeft(other)) {
        atomicOr(&escapes[body], DISTURBED);
      }
    }
  }
}

@each(bodies, counts.bodies) @serial
fn linkIslands(body: u32) {
  let island = rootOf(body);
  var next = select(counts.bodies, body + 1u, isMoving(body));
  while (next < counts.bodies && rootOf(next) != island) {
    next++;
  }
  if (atomicLoad(&escapes[body]) != 0u) {
    atomicOr(&escapes[island], DISTURBED);
  }
  progress[body].island = island;
  progress[body].next = select(NONE, next, next < counts.bodies);
}

/// Whether this body does its island's sums.
fn leadsIsland(body: u32) -> bool {
  return isMoving(body) && progress[body].island == body;
}

fn isNeighbour(body: u32, bounds: Box, other: u32) -> bool {
  let isOwned = select(bodies[other].primitives.count + bodies[other].isAsleep > 0u, other > body, isMoving(other));
  return isOwned && isNear(widen(bounds, gapBetween(body, other)), other) && mayTouch(body, other);
}

fn isNear(bounds: Box, other: u32) -> bool {
  if (surfaces[other].isHalfSpace != 0u) {
    return reachesBehind(bounds, other);
  }
  return overlap(bounds, ranges[other]);
}

fn mayTouch(body: u32, other: u32) -> bool {
  var may = (surfaces[body].group & surfaces[other].mask) != 0u && (surfaces[other].group & surfaces[body].mask) != 0u;
  for (var row = 0u; may && row < counts.exemptions; row++) {
    may = any(exemptions[row] != vec2u(min(body, other), max(body, other)));
  }
  return may;
}

fn rootOf(body: u32) -> u32 {
  var root = body;
  loop {
    let parent = atomicLoad(&parents[root]);
    if (parent == root) {
      break;
    }
    root = parent;
  }
  return root;
}

fn unite(one: u32, other: u32) {
  var a = rootOf(one);
  var b = rootOf(other);
  while (a != b) {
    let low = min(a, b);
    let high = max(a, b);
    // If `high` has just been given a parent elsewhere, that parent still has to be joined to `low`.
    let displaced = atomicMin(&parents[high], low);
    a = low;
    b = select(displaced, low, displaced == high);
  }
}
