// The candidates are complete only while every vertex stays in the region for which they were found: a ball of
// `candidateRadius`. For self-contact the ball moves with the body: see `shapes.wgsl`. `staleness.wgsl` says which
// balls a search renews.

import package::bodies::bodies::{bodies, isMoving};
import package::bodies::progress::{ESCAPED, progress, raise};
import package::bodies::surface::{surfaces, vertices};
import package::collision::marks::{STALE, marks};

/// One row for each vertex.
struct Region {
  /// The centre of its ball, split like a position.
  anchor: vec3f,
  offset: vec3f,
  /// The motion that CCD is about to check. Always zero in a static body.
  motion: vec3f,
  /// The centre of its ball for self-contact, in the body's remembered shape.
  remembered: vec3f,
}

var<storage, read_write> regions: array<Region>;

// Why a body's candidates must be searched for. An island in which no body has a reason keeps them all.
/// Set by the host for a body that was added, removed or given new filters. None of its pairs is kept.
const NEW = 1u;
/// A new static body is near it; or, at an island's first body, any member has a reason.
const DISTURBED = 2u;
/// A vertex leaves its region.
const STRAYED = 4u;
/// A vertex leaves its region in the body's shape.
const DEFORMED = 8u;

/// One row for each body.
var<storage, read_write> escapes: array<atomic<u32>>;

fn escape(body: u32, reason: u32) {
  atomicOr(&escapes[body], reason);
  raise(ESCAPED);
}

fn isNew(body: u32) -> bool {
  return (atomicLoad(&escapes[body]) & NEW) != 0u;
}

fn hasLeft(body: u32) -> bool {
  return (atomicLoad(&escapes[body]) & (NEW | STRAYED)) != 0u;
}

/// Valid once the islands are linked.
fn isRebuilt(body: u32) -> bool {
  return atomicLoad(&escapes[progress[body].island]) != 0u;
}

/// CCD may stop anywhere along the motion.
@each(vertices, bodies.vertices)
fn checkRegions(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  if (farthestDrift(vertex) > surfaces[body].candidateRadius) {
    escape(body, STRAYED);
  }
}

/// From the centre of its region.
fn driftOf(vertex: u32) -> vec3f {
  return (vertices[vertex].anchor - regions[vertex].anchor) + (vertices[vertex].offset - regions[vertex].offset);
}

/// During the pending motion.
fn farthestDrift(vertex: u32) -> f32 {
  let start = driftOf(vertex);
  let end = start + regions[vertex].motion;
  return sqrt(max(dot(start, start), dot(end, end)));
}

/// A stale vertex's new candidates are valid around every point of the motion, including the one that was reached.
@each(vertices, bodies.vertices)
fn centreRegions(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  if (hasLeft(body) && (marks[vertex].flags & STALE) != 0u) {
    regions[vertex].anchor = vertices[vertex].anchor;
    regions[vertex].offset = vertices[vertex].offset;
  }
}
