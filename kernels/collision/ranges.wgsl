// The box that each body stays in until its next search.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::surface::{surfaces, vertexPosition, vertices};
import package::collision::regions::{isNew};
import package::math::matrix::{HUGE};
import package::math::rounding::{EPSILON};

struct Box {
  @min low: vec3f,
  @max high: vec3f,
}

/// One row for each body. In the world's frame, since CCD stops each island at a different fraction of its motion.
struct BodyRange {
  /// Around the centres of its regions, during a search.
  extent: Box,
  /// Around all that it can reach. A static or sleeping body keeps its own.
  box: Box,
  /// Two bodies whose boxes are within their gap overlap in these, which are quicker to test.
  outer: Box,
}

var<storage, read_write> ranges: array<BodyRange>;

@each(bodies, counts.bodies) @serial
fn measureRanges(body: u32) {
  if (bodies[body].vertices.count == 0u || (!isMoving(body) && !isNew(body))) {
    return;
  }
  let surface = surfaces[body];
  let box = widen(ranges[body].extent, surface.thickness + surface.leastGap + surface.candidateRadius);
  ranges[body].box = box;
  // A static body has no gap of its own, and takes the other's.
  let gap = min(surface.gap, surface.colliderGap);
  let outer = widen(box, surface.leastGap + select(0.0, gap, gap < HUGE));
  let isEndless = surface.isHalfSpace != 0u;
  ranges[body].outer = Box(select(outer.low, vec3f(-HUGE), isEndless), select(outer.high, vec3f(HUGE), isEndless));
}

/// Widens by a little more than the margin, to cover rounding far from the origin.
fn widen(box: Box, margin: f32) -> Box {
  let padding = margin + 3.0 * EPSILON * max(abs(box.low), abs(box.high));
  return Box(box.low - padding, box.high + padding);
}

/// Whether any of a box is behind a half-space's plane.
fn reachesBehind(box: Box, halfSpace: u32) -> bool {
  let first = bodies[halfSpace].vertices.start;
  let origin = vertexPosition(first);
  let normal = cross(vertices[first + 1u].rest, vertices[first + 2u].rest);
  let corner = select(box.high, box.low, normal > vec3f(0.0)) - origin;
  // The normal's rounding tilts the plane.
  return dot(normal, corner) <= 9.0 * EPSILON * length(normal) * (length(corner) + length(origin));
}

fn overlap(a: Box, b: Box) -> bool {
  return all((a.low <= b.high) & (b.low <= a.high));
}
