// Broad phase: two rounded bodies can only meet in a thin slab across the line between their centres, though their
// boxes overlap by far more. A primitive that stays short of that slab need not query the other body's grids.

import package::bodies::bodies::{bodies, counts};
import package::bodies::surface::{gapBetween, primitives, surfaces, vertexPosition};
import package::collision::binning::{marginOf};
import package::collision::neighbours::{Slab, neighbours, ranges, slabs};
import package::collision::regions::{isRebuilt, regions};
import package::math::matrix::{HUGE, unit};

/// One invocation reads all of a body's vertices, and with more than this a GPU would wait for it.
const MOST_SLAB_VERTICES = 1024u;

/// Any axis is safe, since it only serves as a separating plane.
@each(neighbours, counts.neighbours) @serial
fn measureSlabs(row: u32) {
  let body = slabs[row].owner;
  let other = neighbours[row].other;
  let theirs = bodies[other].vertices;
  slabs[row] = Slab(body, vec3f(0.0), vec2f(-HUGE));
  if (!isRebuilt(body) || surfaces[other].isHalfSpace != 0u || theirs.count > MOST_SLAB_VERTICES) {
    return;
  }
  let axis = unit((ranges[other].low + ranges[other].high) - (ranges[body].low + ranges[body].high));
  var nearest = vec2f(HUGE);
  for (var vertex = theirs.start; vertex < theirs.start + theirs.count; vertex++) {
    nearest = min(nearest, heightsAlong(axis, vertex));
  }
  let farthest = max(max(-ranges[body].low, ranges[body].high), max(-ranges[other].low, ranges[other].high));
  let rounding = 1e-6 * length(farthest);
  slabs[row] = Slab(body, axis, nearest - (marginOf(body) + marginOf(other) + gapBetween(body, other) + rounding));
}

/// Both bodies stop at one fraction of their motion, and heights are linear in it, so its two ends decide.
fn reachesSlab(primitive: u32, body: u32, slab: Slab) -> bool {
  let corners = primitives[primitive].vertices + bodies[body].vertices.start;
  let a = heightsAlong(slab.axis, corners.x);
  return any(max(a, max(heightsAlong(slab.axis, corners.y), heightsAlong(slab.axis, corners.z))) >= slab.start);
}

/// Before and after the pending motion.
fn heightsAlong(axis: vec3f, vertex: u32) -> vec2f {
  return dot(axis, vertexPosition(vertex)) + vec2f(0.0, dot(axis, regions[vertex].motion));
}
