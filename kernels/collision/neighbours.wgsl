// Finds the bodies that may touch, and joins the moving ones into islands.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{STALLED, control, fits, progress, raise};
import package::bodies::surface::{gapBetween, surfaces};
import package::collision::ranges::{overlap, ranges, reachesBehind, widen};
import package::collision::regions::{DISTURBED, escapes, isNew};
import package::compute::tables::{NONE, Range};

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
/// Pairs of bodies that pass through each other, with the lower first.
var<storage, read_write> exemptions: array<vec2u>;
/// For each sleeping body, whether a moving one has come near.
var<storage, read_write> alarms: array<atomic<u32>>;
/// A union-find forest over the bodies. A parent is never above its child, so each root is its tree's lowest body
/// whatever the order of the unions.
var<storage, read_write> parents: array<atomic<u32>>;

/// Islands part only before a step's first sweep, since its friction couples the bodies that touched then.
@each(bodies, counts.bodies)
fn separateIslands(body: u32) {
  atomicStore(&parents[body], select(body, progress[body].island, control.sweeps > 0u));
  atomicAnd(&escapes[body], ~DISTURBED);
}

@each(bodies, counts.bodies) @serial
fn findNeighbours(body: u32) {
  bodies[body].neighbours = Range(0u, 0u);
  if (!isMoving(body)) {
    return;
  }
  let outer = ranges[body].outer;
  var count = 0u;
  var first = NONE;
  var end = 0u;
  for (var other = 0u; other < counts.bodies; other++) {
    if (overlap(outer, ranges[other].outer) && isNeighbour(body, other)) {
      count++;
      first = min(first, other);
      end = other + 1u;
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
  for (var other = first; other < end; other++) {
    if (overlap(outer, ranges[other].outer) && isNeighbour(body, other)) {
      neighbours[row].other = other;
      row++;
      if (isMoving(other)) {
        unite(body, other);
      } else if (isNew(other)) {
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

fn isNeighbour(body: u32, other: u32) -> bool {
  let isOwned = select(bodies[other].primitives.count + bodies[other].isAsleep > 0u, other > body, isMoving(other));
  return isOwned && isNear(body, other) && mayTouch(body, other);
}

fn isNear(body: u32, other: u32) -> bool {
  let bounds = widen(ranges[body].box, gapBetween(body, other));
  if (surfaces[other].isHalfSpace != 0u) {
    return reachesBehind(bounds, other);
  }
  return overlap(bounds, ranges[other].box);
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
