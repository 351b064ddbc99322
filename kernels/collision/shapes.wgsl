// Self-contact candidates depend only on a body's shape, so they stay valid under rigid motion. They are rebuilt only
// when a vertex departs from an affine fit of the shape for which they were built, or the fit compresses it.

import package::bodies::bodies::{bodies, counts, isMoving};
import package::bodies::surface::{surfaces, vertices};
import package::collision::regions::{escape, escapes, regions};
import package::math::matrix::{TINY, contract, diagonalMatrix, outer, solveDefinite, trace};
import package::math::polar::{polarDecomposition};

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
  /// The fits at both ends of the pending motion, and how far a vertex may be from either.
  start: Fit,
  end: Fit,
  slack: f32,
  /// The radius for which its self-contact candidates were built.
  radius: f32,
  /// Nonzero if they must be rebuilt, and may hold RESTLESS. The host sets it to 1 for a new body.
  hasChanged: atomic<u32>,
}

var<storage, read_write> shapes: array<Shape>;

/// The body deforms so fast that candidates of the wide radius would not last either, so the narrow one is used.
const RESTLESS = 2u;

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
  let shortening = turning + max(start.strain, end.strain);
  let surface = surfaces[body];
  let reach = 0.5 * surface.gap + surface.thickness + shapes[body].radius;
  shapes[body].slack = shapes[body].radius - surface.contactRadius - shortening * reach;
}

@each(vertices, bodies.vertices)
fn checkShapes(vertex: u32, body: u32) {
  if (!hasShape(body)) {
    return;
  }
  let X = regions[vertex].remembered;
  let start = placeInBody(vertex, body);
  let end = start + regions[vertex].motion;
  let before = misfit(shapes[body].start, X, start);
  let after = misfit(shapes[body].end, X, end);
  if (max(length(before), length(after)) > shapes[body].slack) {
    atomicOr(&shapes[body].hasChanged, select(1u, RESTLESS, distance(before, after) > 0.7 * surfaces[body].shapeRadius));
    escape(body);
  }
}

/// Runs after CCD, since the new candidates are valid around whichever point the motion reached.
@each(vertices, bodies.vertices)
fn rememberShapes(vertex: u32, body: u32) {
  if (hasChangedShape(body)) {
    regions[vertex].remembered = placeInBody(vertex, body);
  }
}

@each(bodies, counts.bodies)
fn acceptShapes(body: u32) {
  if (hasChangedShape(body)) {
    shapes[body].radius = newShapeRadius(body);
  }
  atomicStore(&shapes[body].hasChanged, 0u);
  atomicStore(&escapes[body], 0u);
}

fn hasChangedShape(body: u32) -> bool {
  return hasShape(body) && atomicLoad(&shapes[body].hasChanged) != 0u;
}

fn newShapeRadius(body: u32) -> f32 {
  let isRestless = (atomicLoad(&shapes[body].hasChanged) & RESTLESS) != 0u;
  return select(surfaces[body].shapeRadius, surfaces[body].candidateRadius, isRestless);
}

fn hasShape(body: u32) -> bool {
  return isMoving(body) && surfaces[body].touchesItself != 0u;
}

fn placeInBody(vertex: u32, body: u32) -> vec3f {
  return (vertices[vertex].anchor - vertices[bodies[body].vertices.start].anchor) + vertices[vertex].offset;
}

/// The least-squares rotation (Kabsch 1976), and then strain, which is damped across a thin body. Any other fit would
/// be as safe, but would force a rebuild sooner.
fn bestFit(sums: Correlation, remembered: Correlation, count: f32) -> Fit {
  let mean = remembered.places / count;
  let covariance = sums.products - outer(sums.places, mean);
  let spread = remembered.products - outer(remembered.places, mean);
  let rotation = polarDecomposition(inverseSqrt(contract(covariance, covariance) + TINY) * covariance).rotation;
  let damped = spread + diagonalMatrix(vec3f(0.02 * trace(spread)));
  let rows = transpose(covariance - rotation * spread);
  let D = mat3x3f(solveDefinite(damped, rows[0]), solveDefinite(damped, rows[1]), solveDefinite(damped, rows[2]));
  let map = rotation + transpose(D);
  let square = transpose(D) * D;
  return Fit(map, sums.places / count - map * mean, rotation, sqrt(sqrt(contract(square, square))));
}

fn misfit(fit: Fit, remembered: vec3f, place: vec3f) -> vec3f {
  return fit.map * remembered + fit.translation - place;
}
