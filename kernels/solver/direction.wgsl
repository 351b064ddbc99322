// What the solvers share. Each turns the gradient g into a correction z and chooses, for each island, a direction
// p = beta p - gain z. The stopping test and the search along p are here.

import package::bodies::bodies::{bodies, counts, isMoving, nodes, settings};
import package::bodies::progress::{
  CAPPED, CLOSING, DONE, NEEDS_CCD, SEARCHING, UNFINISHED, control, isDone, progress, raise
};
import package::features::rigid::rigid::{isRigid, isUnfinishedRigid};
import package::collision::neighbours::{leadsIsland};
import package::collision::ccd::{fractions};
import package::compute::tables::{NONE};
import package::math::matrix::{TINY};
import package::solver::gather::{nodeSums};
import package::solver::integration::{motions};
import package::solver::line_search::{islandModel, lineMinimum};
import package::features::rigid::solver::descent::{rigidDirection};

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
  /// The mean diagonal of the nodes' blocks, in kilograms.
  blocks: f32,
  /// g . w, where w is the nodes' wobble.
  work: f32,
}

/// One row for each body.
struct Search {
  products: Products,
  beta: f32,
  gain: f32,
  /// The wobble's share of p, which is not zero in the last search before a closing one.
  workCorrection: f32,
  /// The direction of a closing iteration.
  translation: vec3f,
  /// g . p along the new direction, for the whole island.
  slope: f32,
  /// Whether p is a whole step, to be shortened only if it overshoots, and not just a direction.
  isScaled: u32,
  /// The last step length.
  taken: f32,
  /// Whether that was far short of the minimum.
  wasCut: u32,
  // The rest is a rigid body's. Its springs are so stiff for its mass that rounding can exceed the tolerance.
  /// How much of the imbalance, and of g . z, may be rounding.
  rounding: vec2f,
  /// The unbalanced torque, over the body's reach.
  leverage: f32,
  isStrained: u32,
}

var<storage, read_write> searches: array<Search>;
/// z, for each node.
var<storage, read_write> corrections: array<vec3f>;

/// Stores a node's correction, and returns its share of the products.
fn correct(node: u32, body: u32, z: vec3f, blocks: f32) -> Products {
  let g = nodeSums[node].gradient;
  let y = g - nodeSums[node].previousGradient;
  let p = nodes[node].direction;
  // P y, had P not changed since the last iteration.
  let Py = z - corrections[node];
  corrections[node] = z;
  let work = dot(g, elasticMotion(node, body));
  return Products(dot(g, z), dot(g, p), dot(y, z), dot(y, p), dot(y, Py), g, length(nodeSums[node].load), blocks, work);
}

/// How far a soft body's node has moved in this step, beside a free body's drift. Only for a lively integrator.
fn elasticMotion(node: u32, body: u32) -> vec3f {
  if (settings.loadMemory == 0.0) {
    return vec3f(0.0);
  }
  return nodes[node].mobility * (nodes[node].offset - nodes[node].start - settings.timeStep * motions[body].drift);
}

/// The tolerance is a share of an acceleration a: this, whatever the world's gravity, or the body's own if greater.
const STANDARD_GRAVITY = 9.81;

struct Island {
  sum: Products,
  mass: f32,
  /// The sum of m (tolerance h^2 a)^2, which g . P g estimates once the error in position is that small.
  allowed: f32,
  /// Whether each body's forces balance, to that share of m a and its load. A test on position alone would pass a
  /// large error in the force of a stiff contact.
  isBalanced: bool,
}

fn sumIsland(island: u32) -> Island {
  var total: Island;
  total.isBalanced = true;
  for (var body = island; body != NONE; body = progress[body].next) {
    let own = searches[body].products;
    let sum = total.sum;
    total.sum = Products(
      sum.gz + own.gz, sum.gp + own.gp, sum.yz + own.yz, sum.yp + own.yp, sum.yPy + own.yPy,
      sum.imbalance + own.imbalance, sum.load + own.load, sum.blocks + own.blocks, sum.work + own.work,
    );
    let mass = bodies[body].mass;
    let share = settings.tolerance * toleranceScale(body);
    let error = share * bodies[body].elasticWeight * referenceAcceleration(body);
    total.mass += mass;
    let finer = error * restingShare(body);
    total.allowed += mass * finer * finer + searches[body].rounding.y;
    // The closing search restores momentum but not its moment, which shows in rigid bodies. So they get no lenience.
    let imbalance = max(length(own.imbalance), searches[body].leverage) * select(1.0, toleranceScale(body), isRigid(body));
    let bearable = mass * error + share * own.load + searches[body].rounding.x;
    total.isBalanced = total.isBalanced && imbalance <= bearable && searches[body].isStrained == 0u;
  }
  return total;
}

/// The acceleration of which the tolerance is a share.
fn referenceAcceleration(body: u32) -> f32 {
  return max(bodies[body].agitation / settings.timeStep, STANDARD_GRAVITY);
}

/// The integrator itself errs by half of a body's change in velocity, so in an impact the share grows, to at most this
/// many times the tolerance.
const MOST_TOLERANCE_SCALE = 10.0;

fn toleranceScale(body: u32) -> f32 {
  let excess = referenceAcceleration(body) / STANDARD_GRAVITY;
  return min(excess * excess, MOST_TOLERANCE_SCALE);
}

/// What a step leaves unsolved keeps a resting body trembling, at a few times the tolerance. So the error allowed in
/// velocity is at most a twentieth of the body's speed, down to this share of the tolerance.
const LEAST_RESTING_SHARE = 0.2;
/// Only for so many iterations, since in a very stiff body that much is below the rounding of f32.
const RESTING_PASSES = 16u;

fn restingShare(body: u32) -> f32 {
  let share = 0.05 * bodies[body].speed / (settings.tolerance * settings.timeStep * STANDARD_GRAVITY + TINY);
  return select(clamp(share, LEAST_RESTING_SHARE, 1.0), 1.0, bodies[body].age == 0u || control.passes >= RESTING_PASSES);
}

struct Direction {
  beta: f32,
  gain: f32,
  isScaled: bool,
}

/// Sets the island's direction, or closes it if the estimate of its squared error is small or the cap is reached.
fn steerIsland(island: u32, total: Island, squaredError: f32, direction: Direction) {
  let hasConverged = total.isBalanced && squaredError <= total.allowed;
  let isCapped = !hasConverged && control.passes >= settings.maxIterations;
  if (isCapped) {
    raise(CAPPED);
  }
  // Internal forces cancel along a uniform translation, so a last search along it restores the momentum that
  // stopping early would lose.
  let hasCorrectedWork = control.passes > 0u && searches[island].workCorrection != 0.0;
  // The error that is left does work on the step's motion. Implicit Euler's damping hides that, but a lively body
  // would gain or lose energy by it, so a search along that motion comes first.
  let workCorrection = select(0.0, -sign(total.sum.work), (hasConverged || isCapped) && !hasCorrectedWork);
  let isClosing = hasCorrectedWork || ((hasConverged || isCapped) && workCorrection == 0.0);
  let searching = f32(workCorrection == 0.0);
  // In a hard impact they cancel only to within their rounding, which must not be taken for momentum.
  let excess = saturate(1.0 - 1e-6 * total.sum.load / (length(total.sum.imbalance) + TINY));
  let translation = -excess * total.sum.imbalance / total.mass;
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].phase = select(SEARCHING, CLOSING, isClosing);
    searches[body].beta = searching * direction.beta;
    searches[body].gain = searching * direction.gain;
    searches[body].workCorrection = workCorrection;
    searches[body].translation = translation;
  }
  let slope = searching * (direction.beta * total.sum.gp - direction.gain * total.sum.gz) + workCorrection * total.sum.work;
  searches[island].slope = select(slope, excess * dot(total.sum.imbalance, translation), isClosing);
  searches[island].isScaled = u32(direction.isScaled && !isClosing);
}

@each(nodes, bodies.nodes)
fn directNodes(node: u32, body: u32) {
  if (isUnfinishedRigid(body)) {
    nodes[node].direction = rigidDirection(node, body);
  } else if (progress[body].phase == SEARCHING) {
    let search = searches[body];
    nodes[node].direction = search.beta * nodes[node].direction - search.gain * corrections[node]
      + search.workCorrection * elasticMotion(node, body);
  } else if (progress[body].phase == CLOSING) {
    nodes[node].direction = nodes[node].mobility * searches[body].translation;
  }
}

const SPARE_PASSES = 10u;

/// The minimum of the energy's model along p, or the longest safe step if that is shorter.
@each(bodies, counts.bodies) @serial
fn chooseStepLength(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var model = islandModel(island);
  if (progress[island].phase == CLOSING) {
    // Its step is far shorter than the samples.
    model.surplus = vec4f(0.0);
  }
  var stepLength = 0.0;
  if (!isDone(island)) {
    stepLength = lineMinimum(model, searches[island].slope);
    if (searches[island].isScaled != 0u) {
      // Up to twice the minimum, the energy does not rise.
      stepLength = min(1.0, 2.0 * stepLength);
    }
    searches[island].wasCut = u32(model.limit < 0.5 * stepLength);
    stepLength = min(stepLength, model.limit);
  }
  let hasUncheckedMotion = progress[island].hasUncheckedMotion != 0u || progress[island].leavesActiveSet != 0u;
  let isClosing = progress[island].phase == CLOSING;
  // Near the cap, there would be no iterations left to make up for a way that is cut short.
  let isNearEnd = isClosing || control.passes + min(SPARE_PASSES, settings.maxIterations / 4u) >= settings.maxIterations;
  if (stepLength > model.deferredCcdLimit || (isNearEnd && (hasUncheckedMotion || stepLength > model.activeSetLimit))) {
    raise(NEEDS_CCD);
  }
  // Contacts that are not listed may lie on an unchecked way, so an island cannot finish at the end of one.
  let goesOn = progress[island].phase == SEARCHING || (isClosing && hasUncheckedMotion && control.passes < settings.maxIterations);
  if (goesOn) {
    raise(UNFINISHED);
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].stepLength = stepLength;
    progress[body].phase = select(DONE, SEARCHING, goesOn);
    searches[body].taken = stepLength;
    progress[body].hasUncheckedMotion = u32(hasUncheckedMotion);
    progress[body].leavesActiveSet = u32(stepLength > model.activeSetLimit);
  }
}

/// Cuts a sweep to its safe fraction. A rebuild may have joined finished bodies to unfinished ones, which wakes them.
@each(bodies, counts.bodies) @serial
fn shortenSweep(island: u32) {
  if (!leadsIsland(island)) {
    return;
  }
  var phase = DONE;
  for (var body = island; body != NONE; body = progress[body].next) {
    phase = max(phase, progress[body].phase);
  }
  for (var body = island; body != NONE; body = progress[body].next) {
    progress[body].fraction = bitcast<f32>(atomicLoad(&fractions[island]));
    progress[body].phase = phase;
    if (progress[body].hasUncheckedMotion != 0u) {
      // A way that is cut short was iterated in vain, so the next is checked sooner.
      let isCut = progress[body].fraction != 1.0;
      progress[body].deferredCcdScale = min(select(1.5, 0.5, isCut) * progress[body].deferredCcdScale, 1.0);
      searches[body].wasCut |= u32(isCut);
    }
    searches[body].taken = progress[body].fraction * progress[body].stepLength;
  }
}

@each(nodes, bodies.nodes)
fn moveNodes(node: u32, body: u32) {
  if (progress[body].stepLength != 0.0) {
    nodes[node].offset += progress[body].stepLength * nodes[node].direction;
  }
}

/// As `retraceVertices` and `sweepVertices` together.
@each(nodes, bodies.nodes)
fn sweepNodes(node: u32, body: u32) {
  let start = select(nodes[node].offset, nodes[node].swept, progress[body].hasUncheckedMotion != 0u);
  let way = (nodes[node].offset - start) + progress[body].stepLength * nodes[node].direction;
  nodes[node].offset = start + progress[body].fraction * way;
  nodes[node].swept = nodes[node].offset;
}

@each(bodies, counts.bodies)
fn clearStepLengths(body: u32) {
  progress[body].hasUncheckedMotion = 0u;
  progress[body].leavesActiveSet = 0u;
  progress[body].stepLength = 0.0;
}

/// Terms skip finished bodies, so a last look at the forces needs them all open.
@each(bodies, counts.bodies)
fn reopenBodies(body: u32) {
  progress[body].phase = select(DONE, SEARCHING, isMoving(body));
}
