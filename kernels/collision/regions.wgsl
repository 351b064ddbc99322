// A list of pairs is complete only while every vertex stays in the region for which it was built: a ball of
// `contactRadius` for the active set, inside one of `candidateRadius` for the candidates. For self-contact the outer
// ball moves with the body: see `shapes.wgsl`. `staleness.wgsl` says which outer balls a search renews.
//
// Most moves that leave the inner ball hit nothing, so CCD is deferred until a vertex has gone `deferredCcdRadius`. CCD
// then returns to the last safe position and checks all the motion since as one straight move.

import package::bodies::bodies::{bodies, isMoving};
import package::bodies::progress::{ESCAPED, Line, isDone, noLine, progress, raise};
import package::bodies::surface::{blendedDirection, surfaces, vertices};
import package::collision::marks::{STALE, marks};
import package::math::matrix::{TINY};

/// One row for each vertex.
struct Region {
  /// The centre of its outer ball, split like a position.
  anchor: vec3f,
  offset: vec3f,
  /// From where the active set was selected to now.
  travel: vec3f,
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

@each(vertices, bodies.vertices)
fn directVertices(vertex: u32, body: u32) {
  if (!isDone(body)) {
    vertices[vertex].direction = blendedDirection(vertex, body);
  }
}

/// The roots of |travel + alpha p| = radius.
@each(vertices, bodies.vertices) @into(progress.line)
fn measureReach(vertex: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let speed = length(vertices[vertex].direction) + TINY;
  let travel = regions[vertex].travel;
  let outwards = dot(travel, vertices[vertex].direction) / speed;
  let radius = surfaces[body].contactRadius;
  let radii = vec2f(radius, max(radius, progress[body].deferredCcdScale * surfaces[body].deferredCcdRadius));
  let roots = (sqrt(outwards * outwards + max(radii * radii - dot(travel, travel), vec2f(0.0))) - outwards) / speed;
  var line = noLine();
  line.activeSetLimit = roots.x;
  line.deferredCcdLimit = roots.y;
  return line;
}

@each(vertices, bodies.vertices)
fn moveVertices(vertex: u32, body: u32) {
  if (progress[body].stepLength != 0.0) {
    let motion = pendingMotion(vertex, body);
    vertices[vertex].offset += motion;
    regions[vertex].travel += motion;
  }
}

/// Makes the pending motion start from the last position that is known to be safe.
@each(vertices, bodies.vertices)
fn retraceVertices(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let unchecked = f32(progress[body].hasUncheckedMotion) * regions[vertex].travel;
  vertices[vertex].offset -= unchecked;
  regions[vertex].travel -= unchecked;
  regions[vertex].motion = unchecked + pendingMotion(vertex, body);
}

@each(vertices, bodies.vertices)
fn sweepVertices(vertex: u32, body: u32) {
  if (isMoving(body)) {
    let motion = progress[body].fraction * regions[vertex].motion;
    vertices[vertex].offset += motion;
    regions[vertex].travel += motion;
  }
}

/// CCD may stop anywhere along the motion, and the active set's ball must then fit in the candidates'.
@each(vertices, bodies.vertices)
fn checkRegions(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  if (farthestDrift(vertex) > surfaces[body].candidateRadius - surfaces[body].contactRadius) {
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
  regions[vertex].travel = vec3f(0.0);
  if (hasLeft(body) && (marks[vertex].flags & STALE) != 0u) {
    regions[vertex].anchor = vertices[vertex].anchor;
    regions[vertex].offset = vertices[vertex].offset;
  }
}

fn pendingMotion(vertex: u32, body: u32) -> vec3f {
  return progress[body].stepLength * vertices[vertex].direction;
}
