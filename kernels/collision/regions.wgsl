// Lists of pairs are complete only while every vertex stays in the region that they were built for: a ball of
// `contactRadius` for the selected contacts, inside one of `candidateRadius` for the candidates. For a body's
// candidates with itself the outer ball moves with the body: see `shapes.wgsl`.
//
// Most moves that leave the inner ball meet nothing. So the solver may go astray, as far as `deferredCcdRadius`, and the
// next sweep then goes back and checks the whole way as one straight move.

import package::bodies::bodies::{bodies, isMoving};
import package::bodies::progress::{ESCAPED, Line, isDone, noLine, progress, raise};
import package::bodies::surface::{blendedDirection, surfaces, vertices};
import package::math::matrix::{TINY};

/// One row for each vertex.
struct Region {
  /// From where the candidates were built to where the contacts were selected, and from there to now.
  drift: vec3f,
  travel: vec3f,
  /// The sweep that is pending. Always zero in a static body.
  motion: vec3f,
  /// Its place in the body when the body's pairs with itself were found.
  remembered: vec3f,
}

var<storage, read_write> regions: array<Region>;

// Why a body's candidates are to be found again. Those of an island with no such member are carried over.
/// It leaves its region. The host sets this for a body that has come, gone or changed its filters.
const LEFT = 1u;
/// A new static body is near it; or, at an island's first body, any member has a reason.
const DISTURBED = 2u;

/// One row for each body.
var<storage, read_write> escapes: array<atomic<u32>>;

fn escape(body: u32) {
  atomicStore(&escapes[body], LEFT);
  raise(ESCAPED);
}

fn hasLeft(body: u32) -> bool {
  return (atomicLoad(&escapes[body]) & LEFT) != 0u;
}

/// Once the islands are linked.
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

/// Makes the pending sweep start from the last place that is known to be safe.
@each(vertices, bodies.vertices)
fn retraceVertices(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let way = f32(progress[body].hasUncheckedMotion) * regions[vertex].travel;
  vertices[vertex].offset -= way;
  regions[vertex].travel -= way;
  regions[vertex].motion = way + pendingMotion(vertex, body);
}

@each(vertices, bodies.vertices)
fn sweepVertices(vertex: u32, body: u32) {
  if (isMoving(body)) {
    let motion = progress[body].fraction * regions[vertex].motion;
    vertices[vertex].offset += motion;
    regions[vertex].travel += motion;
  }
}

/// A sweep may stop anywhere on its way, and the contacts' ball must then fit in the candidates'.
@each(vertices, bodies.vertices)
fn checkRegions(vertex: u32, body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let start = regions[vertex].drift + regions[vertex].travel;
  let end = start + regions[vertex].motion;
  let radius = surfaces[body].candidateRadius - surfaces[body].contactRadius;
  if (max(dot(start, start), dot(end, end)) > radius * radius) {
    escape(body);
  }
}

/// Candidates built for a sweep hold around every point of it, so also around the one that was reached.
@each(vertices, bodies.vertices)
fn centreRegions(vertex: u32, body: u32) {
  if (isMoving(body)) {
    regions[vertex].drift = select(regions[vertex].drift + regions[vertex].travel, vec3f(0.0), isRebuilt(body));
    regions[vertex].travel = vec3f(0.0);
  }
}

fn pendingMotion(vertex: u32, body: u32) -> vec3f {
  return progress[body].stepLength * vertices[vertex].direction;
}
