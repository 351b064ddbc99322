// Self-contact candidates depend only on a body's shape, so they stay valid under rigid motion. They hold for a remembered
// shape, and a vertex's region is a ball around its place in an affine fit of that, which shrinks if the fit compresses.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::progress::{progress};
import package::bodies::surface::{surfaces, vertices};
import package::collision::marks::{STALE_IN_SHAPE, STALE_SHARE, marks};
import package::collision::regions::{DEFORMED, escape, escapes, isNew, regions};
import package::math::matrix::{TINY, contract, diagonalMatrix, outer, solveDefinite, trace};
import package::math::polar::{polarDecomposition};
import package::math::rounding::{PADDING};

/// Sums over the vertices, of their places x and of x X^T, where X is the place in the remembered shape.
struct Correlation {
  places: vec3f,
  products: mat3x3f,
}

struct Correlations {
  /// Of X and of X X^T.
  remembered: Correlation,
  start: Correlation,
  end: Correlation,
}

struct Fit {
  map: mat3x3f,
  translation: vec3f,
  /// The map's rotation, and the most by which the two differ on a unit vector.
  rotation: mat3x3f,
  strain: f32,
}

/// One row for each body.
struct Shape {
  sums: Correlations,
  /// The fits at both ends of the pending motion.
  start: Fit,
  end: Fit,
  /// The most by which any fit between them changes a length, as a share of it.
  distortion: f32,
}

struct ShapeMark {
  isStale: bool,
  margin: f32,
}

var<storage, read_write> shapes: array<Shape>;

@each(vertices, bodies.vertices) @into(shapes.sums)
fn correlateShapes(vertex: u32, body: u32) -> Correlations {
  if (!hasShape(body)) {
    return Correlations();
  }
  let X = regions[vertex].remembered;
  let start = placeInBody(vertex, body);
  let end = start + regions[vertex].motion;
  return Correlations(Correlation(X, outer(X, X)), Correlation(start, outer(start, X)), Correlation(end, outer(end, X)));
}

@each(bodies, counts.bodies)
fn fitShapes(body: u32) {
  if (!hasShape(body)) {
    return;
  }
  let sums = shapes[body].sums;
  let start = bestFit(sums.start, sums.remembered, f32(bodies[body].vertices.count));
  let end = bestFit(sums.end, sums.remembered, f32(bodies[body].vertices.count));
  shapes[body].start = start;
  shapes[body].end = end;
  // A straight move blends the two rotations, which shortens lengths by up to cos(angle / 2).
  let turning = 1.0 - 0.5 * sqrt(max(1.0 + contract(start.rotation, end.rotation), 0.0));
  shapes[body].distortion = turning + max(start.strain, end.strain);
}

@each(vertices, bodies.vertices)
fn checkShapes(vertex: u32, body: u32) {
  if (!hasShape(body)) {
    return;
  }
  if (farthestMisfit(vertex, body) > slackOf(body)) {
    escape(body, DEFORMED);
  }
}

fn markInShape(vertex: u32, body: u32) -> ShapeMark {
  let radius = surfaces[body].shapeRadius;
  if (isShapeRenewed(body)) {
    return ShapeMark(true, radius);
  }
  let used = farthestMisfit(vertex, body);
  let isStale = used > STALE_SHARE * slackOf(body);
  // The search measures in the present shape, where lengths may be longer than in the remembered one.
  return ShapeMark(isStale, radius + distortedLength(body) + select(used, 0.0, isStale));
}

/// Runs after CCD, since the new candidates are valid around whichever point the motion reached.
@each(vertices, bodies.vertices)
fn rememberShapes(vertex: u32, body: u32) {
  if (!hasChangedShape(body)) {
    return;
  }
  var place = placeInBody(vertex, body);
  if (!isShapeRenewed(body)) {
    // The other vertices stay as they are remembered, so this one is taken back through the fit.
    let shape = shapes[body];
    let fraction = progress[body].safeShare;
    let map = (1.0 - fraction) * shape.start.map + fraction * shape.end.map;
    let translation = mix(shape.start.translation, shape.end.translation, fraction);
    place = solveDefinite(transpose(map) * map, (place - translation) * map);
  }
  if ((marks[vertex].flags & STALE_IN_SHAPE) != 0u) {
    regions[vertex].remembered = place;
  }
}

@each(bodies, counts.bodies)
fn acceptShapes(body: u32) {
  atomicStore(&escapes[body], 0u);
}

fn hasChangedShape(body: u32) -> bool {
  return hasShape(body) && (isNew(body) || (atomicLoad(&escapes[body]) & DEFORMED) != 0u);
}

/// Whether all of a changed shape is stale, as when the fit's distortion alone uses up much of each region.
fn isShapeRenewed(body: u32) -> bool {
  return isNew(body) || distortedLength(body) > STALE_SHARE * surfaces[body].shapeRadius;
}

/// How far a vertex may be from its place in the fit.
fn slackOf(body: u32) -> f32 {
  return surfaces[body].shapeRadius - distortedLength(body);
}

/// The most by which the fit changes one side's half of the distance within which pairs are candidates.
fn distortedLength(body: u32) -> f32 {
  let surface = surfaces[body];
  return shapes[body].distortion * (0.5 * surface.gap + surface.thickness + surface.shapeRadius);
}

fn hasShape(body: u32) -> bool {
  return isMoving(body) && surfaces[body].touchesItself != 0u;
}

fn placeInBody(vertex: u32, body: u32) -> vec3f {
  return (vertices[vertex].anchor - vertices[bodies[body].vertices.start].anchor) + vertices[vertex].offset;
}

/// The least-squares rotation (Kabsch 1976), and then strain. Any other fit would be as safe, but would force a
/// rebuild sooner.
fn bestFit(sums: Correlation, remembered: Correlation, count: f32) -> Fit {
  let mean = remembered.places / count;
  let covariance = sums.products - outer(sums.places, mean);
  let spread = remembered.products - outer(remembered.places, mean);
  let rotation = polarDecomposition(inverseSqrt(contract(covariance, covariance) + TINY) * covariance).rotation;
  // Across a flat body the sums are all rounding, of which `PADDING` alone would make a strain of several per cent.
  let damped = spread + diagonalMatrix(vec3f(sqrt(PADDING) * trace(spread)));
  let rows = transpose(covariance - rotation * spread);
  let D = mat3x3f(solveDefinite(damped, rows[0]), solveDefinite(damped, rows[1]), solveDefinite(damped, rows[2]));
  let map = rotation + transpose(D);
  let square = transpose(D) * D;
  return Fit(map, sums.places / count - map * mean, rotation, sqrt(sqrt(contract(square, square))));
}

/// From a vertex to its place in the fit, during the pending motion.
fn farthestMisfit(vertex: u32, body: u32) -> f32 {
  let X = regions[vertex].remembered;
  let start = placeInBody(vertex, body);
  let before = misfit(shapes[body].start, X, start);
  let after = misfit(shapes[body].end, X, start + regions[vertex].motion);
  return sqrt(max(dot(before, before), dot(after, after)));
}

fn misfit(fit: Fit, remembered: vec3f, place: vec3f) -> vec3f {
  return fit.map * remembered + fit.translation - place;
}
