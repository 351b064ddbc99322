// Decides what a search looks at. In a body that has left its regions, a vertex is stale if it has used up a good part
// of its own. Only pairs with a stale vertex are found anew, and only stale vertices get new regions.
//
// What every search keeps true is that a pair is a candidate unless, with its vertices at the centres of their regions,
// it is farther apart than its gap and those regions' radii.

import package::bodies::bodies::{bodies, isMoving};
import package::bodies::surface::{surfaces, vertexPosition, vertices};
import package::collision::marks::{MOBILE, Mark, STALE, STALE_IN_SHAPE, STALE_SHARE, marks};
import package::collision::ranges::{Box, ranges};
import package::collision::regions::{driftOf, farthestDrift, hasLeft, isNew, regions};
import package::collision::shapes::{hasChangedShape, markInShape};
import package::math::matrix::{HUGE};

/// Also bounds the body's regions, as they will be after the search wherever CCD stops the motion.
@each(vertices, bodies.vertices) @into(ranges.extent)
fn markVertices(vertex: u32, body: u32) -> Box {
  if (!isMoving(body) && !isNew(body)) {
    return Box(vec3f(HUGE), vec3f(-HUGE));
  }
  let radius = surfaces[body].candidateRadius;
  let drift = farthestDrift(vertex);
  let isStale = isNew(body) || (hasLeft(body) && drift > STALE_SHARE * radius);
  var mark = Mark(select(0u, STALE, isStale && isMoving(body)), vec2f(radius + select(drift, 0.0, isStale), 0.0));
  mark.flags |= select(0u, MOBILE, vertices[vertex].barrierStiffness < HUGE);
  if (hasChangedShape(body)) {
    let inShape = markInShape(vertex, body);
    mark.flags |= select(0u, STALE_IN_SHAPE, inShape.isStale);
    mark.margins.y = inShape.margin;
  }
  marks[vertex] = mark;

  let start = vertexPosition(vertex) - select(driftOf(vertex), vec3f(0.0), isStale);
  let end = start + select(vec3f(0.0), regions[vertex].motion, isStale);
  return Box(min(start, end), max(start, end));
}
