// The interface between a preconditioner and a minimiser. The first turns the gradient g into a correction z, and sums
// the products from which the second chooses each island's search direction p = beta p - gain z.

import package::bodies::bodies::{nodes, settings};
import package::bodies::progress::{isDone};
import package::solver::integration::{motions};
import package::terms::gather::{nodeSums};

/// Properties of the chosen minimiser and integrator. The host writes them.
struct Method {
  /// Whether the minimiser's directions are conjugate. If not, a Newton step needs no earlier direction.
  isConjugate: u32,
  /// Whether the integrator damps too little to hide the work that the solver's error does. See `steerIsland`.
  correctsWork: u32,
}

/// Sums over nodes, with z = P g, y = g - g_previous and p the previous direction.
struct Products {
  gz: f32,
  gp: f32,
  yz: f32,
  yp: f32,
  yPy: f32,
  /// The unbalanced force and the total of the loads, both times h^2.
  imbalance: vec3f,
  load: f32,
  /// The sum of m |delta|^2, where delta is the round's move so far.
  moved: f32,
  /// g . w, where w is the nodes' `elasticMotion`.
  work: f32,
}

/// One row for each body.
struct Search {
  products: Products,
  beta: f32,
  gain: f32,
  /// The share of that motion in p, which is zero but in the last search before the closing one.
  workCorrection: f32,
  /// Whether z is the coarse solve's correction alone, for the rest of this round. See `lacksOnlyBalance`.
  isBalancing: u32,
  /// The direction of a closing iteration.
  translation: vec3f,
  /// g . p along the new direction, for the whole island.
  slope: f32,
  /// Whether p is a whole step, to be shortened only if it overshoots, and not just a direction.
  isScaled: u32,
  /// By what share of its opening slope the last move overshot the minimum along its line.
  overshoot: f32,
  /// The last step length.
  taken: f32,
  /// Whether the last direction is of no use for the next.
  restarts: u32,
  /// Whether the round is to end with this move, and without a closing one; and whether a true gradient is to follow it.
  isLastMove: u32,
  wantsGradient: u32,
  /// Whether the last move was a closing one.
  isClosed: u32,
  /// Whether its step has ended without converging.
  isCapped: u32,
  /// g . z at the start of this round, the least since, its value at the last true gradient, and the value below which
  /// the next is taken.
  opening: f32,
  least: f32,
  evaluated: f32,
  due: f32,
  /// Whether the body's feature has its own preconditioner.
  hasOwnPreconditioner: u32,
  /// How much of the imbalance, and of g . z, may be rounding. In a body that is very stiff for its mass, that can
  /// exceed the tolerance.
  rounding: vec2f,
  /// An imbalance that the net force does not show, such as a torque over the body's radius.
  otherImbalance: f32,
}

var<storage, read_write> method: Method;
var<storage, read_write> searches: array<Search>;
/// z, for each node.
var<storage, read_write> corrections: array<vec3f>;

/// `Products` before their three components are added up, which need be done only once for a run of nodes.
struct ProductParts {
  gz: vec3f,
  gp: vec3f,
  yz: vec3f,
  yp: vec3f,
  yPy: vec3f,
  imbalance: vec3f,
  load: f32,
  moved: vec3f,
  work: f32,
}

/// Stores a node's correction, and returns its share of the products.
fn correct(node: u32, body: u32, z: vec3f) -> Products {
  return totalOf(addCorrection(ProductParts(), node, body, z));
}

fn addCorrection(sum: ProductParts, node: u32, body: u32, z: vec3f) -> ProductParts {
  let g = nodeSums[node].gradient;
  let y = g - nodeSums[node].previousGradient;
  let p = nodes[node].direction;
  // P y, assuming that P has not changed since the last iteration.
  let Py = z - corrections[node];
  corrections[node] = z;
  let delta = nodes[node].offset - nodes[node].renewed;
  var work = sum.work;
  if (method.correctsWork != 0u) {
    work += dot(g, elasticMotion(node, body));
  }
  return ProductParts(
    sum.gz + g * z, sum.gp + g * p, sum.yz + y * z, sum.yp + y * p, sum.yPy + y * Py, sum.imbalance + g,
    sum.load + length(nodeSums[node].load), sum.moved + nodes[node].mass * delta * delta, work,
  );
}

fn totalOf(sum: ProductParts) -> Products {
  let ones = vec3f(1.0);
  return Products(
    dot(sum.gz, ones), dot(sum.gp, ones), dot(sum.yz, ones), dot(sum.yp, ones), dot(sum.yPy, ones), sum.imbalance,
    sum.load, dot(sum.moved, ones), sum.work,
  );
}

/// How far the node has moved in this step, less a free body's drift. It is zero unless the integrator `correctsWork`.
fn elasticMotion(node: u32, body: u32) -> vec3f {
  if (method.correctsWork == 0u) {
    return vec3f(0.0);
  }
  return nodes[node].mobility * (nodes[node].offset - nodes[node].start - settings.timeStep * motions[body].drift);
}

/// Whether the minimiser's own preconditioner is to correct this body now.
fn needsDefaultCorrection(body: u32) -> bool {
  return !isDone(body) && searches[body].hasOwnPreconditioner == 0u;
}
