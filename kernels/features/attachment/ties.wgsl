// The bonds of attachments: springs E = k/2 (|d| - L)^2 between a point of a soft body and any other point.
//
// Between stiff, light bodies k may be a million times their inertia, and any turn then stretches the bond into a huge
// force. So a round sees a softer spring, and a force q that makes up the rest, as with the nodal volumes:
//
//     f = q + epsilon (k e - q),    e = d - L d / |d|
//
// Each renewal takes f for the next q. Where that stops changing anything, f = k e.

import package::bodies::bodies::{STANDARD_GRAVITY, bodies, nodes, settings};
import package::bodies::progress::{Line, Links, MISFIT, control, isDone, loadedLine, noLine, progress, raise, sampledSteps};
import package::bodies::reduced::{frames};
import package::bodies::surface::{vertices};
import package::collision::neighbours::{unite};
import package::compute::tables::{NONE};
import package::features::attachment::slides::{Slide, slideBlock, slideGradient, slideLine, slideStrain};
import package::features::rigid::loads::{Load, addPull, loads, roundingOf};
import package::features::rigid::rigid::{Place, isRigid, isUnfinishedRigid, placeDifference, rigidPlace, rigids};
import package::math::matrix::{HUGE, TINY, unit};
import package::math::rotation::{rotate};
import package::math::screw::{motionAt};
import package::math::symmetric::{Symmetric, addBlocks, blockMatrix, directedBlock, isotropicBlock, scaleBlock};
import package::terms::bridges::{BridgeEnd, bridges};
import package::terms::slots::{Slot, liveSlots};

/// A blend of rows of `nodes`, or a place in a rigid body's frame, or in the world's if the body is NONE.
struct TieEnd {
  body: u32,
  nodes: vec4u,
  weights: vec4f,
  place: vec3f,
}

/// Ties belong to no body, and any row may be free.
struct Tie {
  first: TieEnd,
  second: TieEnd,
  /// k in N/m, or 0 if the row is free or the bond has broken.
  stiffness: f32,
  /// L, and the force at which it breaks.
  restLength: f32,
  strength: f32,
  slide: Slide,
  /// epsilon k, in kilograms; q; and its last change, over epsilon k.
  softened: f32,
  multiplier: vec3f,
  lag: f32,
  /// d, where the gradient was last taken.
  span: vec3f,
  /// With respect to the first end.
  gradient: vec3f,
  block: Symmetric,
}

/// Four rows for each end of each tie. A rigid end uses only its first.
struct TieSlot {
  /// The node or NONE, and the rows of this table sorted by that.
  key: u32,
  sorted: u32,
  /// The node's weight in d.
  weight: f32,
}

/// Rows in use.
struct TieCounts {
  ties: u32,
  tieSlots: u32,
}

var<storage, read_write> tieCounts: TieCounts;
var<storage, read_write> ties: array<Tie>;
var<storage, read_write> tieSlots: array<TieSlot>;
/// For each node: where its rows start in `tieSlots.sorted`, and its live slot.
var<storage, read_write> firstTieSlots: array<u32>;
var<storage, read_write> tieOutlets: array<u32>;

@each(ties, tieCounts.ties) @serial
fn connectTies(tie: u32) {
  if (ties[tie].stiffness > 0.0 && ties[tie].second.body != NONE) {
    unite(ties[tie].first.body, ties[tie].second.body);
  }
}

/// A round's spring is at first this many times the heavier body's inertia.
const FIRMNESS = 30.0;

/// A bond whose ends are both held converges slowly, so it stiffens after each round that fails to halve its error.
@each(ties, tieCounts.ties) @serial
fn renewTies(tie: u32) {
  let own = ties[tie];
  if (own.stiffness == 0.0 || isDone(own.first.body)) {
    return;
  }
  let k = settings.loadWeight * own.stiffness;
  let mass = max(heftOf(own.first.body), heftOf(own.second.body));
  // A slide does not keep its row from step to step, so it has no q.
  if (k <= FIRMNESS * mass || own.slide.reach > 0.0) {
    ties[tie].softened = k;
    return;
  }
  if (control.sweeps == 1u) {
    // The predictor is no minimum, so its stretch says nothing of the force.
    ties[tie].softened = FIRMNESS * mass;
    ties[tie].lag = HUGE;
    return;
  }
  let error = stretchOf(tie, placeDifference(endPlace(own.first), endPlace(own.second))) - own.multiplier / k;
  ties[tie].multiplier += own.softened * error;
  ties[tie].lag = length(error);
  let bearable = settings.tolerance * (mass * settings.loadWeight * STANDARD_GRAVITY + length(own.multiplier));
  let isSlow = length(error) > max(0.5 * own.lag, bearable / own.softened) && progress[own.first.body].safeShare == 1.0;
  if (isSlow && own.softened < k) {
    ties[tie].softened = min(4.0 * own.softened, k);
    raise(MISFIT);
  }
}

/// How hard a body is to move as a whole, in kilograms. A rigid one's kappa counts its drive and its assembly.
fn heftOf(body: u32) -> f32 {
  if (body == NONE) {
    return HUGE;
  }
  return select(bodies[body].mass, vertices[bodies[body].vertices.start].barrierStiffness, isRigid(body));
}

/// e. In a bond with a length it is along x, so that q turns with the bond.
fn stretchOf(tie: u32, d: vec3f) -> vec3f {
  return select(d, vec3f(length(d) - ties[tie].restLength, 0.0, 0.0), ties[tie].restLength > 0.0);
}

/// A compressed spring's negative curvature across its line is dropped.
@each(ties, tieCounts.ties) @serial
fn tieGradient(tie: u32) {
  if (ties[tie].stiffness == 0.0) {
    ties[tie].softened = 0.0;
    ties[tie].gradient = vec3f(0.0);
    ties[tie].block = isotropicBlock(0.0);
    return;
  }
  if (isDone(ties[tie].first.body)) {
    return;
  }
  let d = placeDifference(endPlace(ties[tie].first), endPlace(ties[tie].second));
  let k = ties[tie].softened;
  if (ties[tie].slide.reach > 0.0) {
    ties[tie].slide.strain = slideStrain(ties[tie].slide, d);
    ties[tie].gradient = slideGradient(ties[tie].slide, k, d);
    ties[tie].block = slideBlock(ties[tie].slide, k);
    return;
  }
  ties[tie].span = d;
  let force = k * stretchOf(tie, d) + (1.0 - k / (settings.loadWeight * ties[tie].stiffness)) * ties[tie].multiplier;
  let hasLength = ties[tie].restLength > 0.0;
  let across = select(k, clamp(force.x / (length(d) + TINY), 0.0, k), hasLength);
  ties[tie].gradient = select(force, force.x * unit(d), hasLength);
  ties[tie].block = directedBlock(across, k - across, unit(d));
}

@each(nodes, bodies.nodes) @serial
fn gatherTies(node: u32, body: u32) {
  if (isDone(body) || isRigid(body)) {
    return;
  }
  if (control.isRenewing == 0u && !isTied(node)) {
    return;
  }
  var sum = Slot();
  for (var index = firstTieSlots[node]; index < firstTieSlots[node + 1u]; index++) {
    let slot = tieSlots[index].sorted;
    let weight = tieSlots[slot].weight;
    sum.gradient += weight * ties[slot >> 3u].gradient;
    sum.block = addBlocks(sum.block, scaleBlock(ties[slot >> 3u].block, abs(weight)));
  }
  liveSlots[bodies[body].liveSlots.start + tieOutlets[node]] = sum;
}

@each(nodes, bodies.nodes) @into(loads) @serial
fn tieLoad(node: u32, body: u32) -> Load {
  var load = Load();
  if (!isUnfinishedRigid(body)) {
    return load;
  }
  for (var index = firstTieSlots[node]; index < firstTieSlots[node + 1u]; index++) {
    let tie = tieSlots[index].sorted >> 3u;
    load = addPull(load, ties[tie].block, -ties[tie].gradient, armOf(ties[tie].second));
  }
  return load;
}

/// At each renewal. A bond's length rounds by a share of all that it is summed from.
@each(nodes, bodies.nodes) @into(progress.links) @serial
fn measureTieRounding(node: u32, body: u32) -> Links {
  var rounding = vec2f(0.0);
  for (var index = firstTieSlots[node]; !isDone(body) && index < firstTieSlots[node + 1u]; index++) {
    let slot = tieSlots[index].sorted;
    let tie = ties[slot >> 3u];
    let size = tie.restLength + length(endPlace(tie.first).offset) + length(endPlace(tie.second).offset);
    rounding += select(abs(tieSlots[slot].weight), 1.0, isRigid(body)) * roundingOf(settings.loadWeight * tie.stiffness, size);
  }
  return Links(rounding);
}

/// Each tie is counted at its first slot.
@each(nodes, bodies.nodes) @into(progress.line) @serial
fn tieCurvature(node: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  var line = noLine();
  for (var index = firstTieSlots[node]; index < firstTieSlots[node + 1u]; index++) {
    let slot = tieSlots[index].sorted;
    if ((slot & 7u) == 0u) {
      let own = tieLine(ties[slot >> 3u]);
      line.loaded += own.loaded;
      line.surplus += own.surplus;
      line.cubic += own.cubic;
      line.quartic += own.quartic;
    }
  }
  return line;
}

fn tieLine(tie: Tie) -> Line {
  let q = endDirection(tie.first) - endDirection(tie.second);
  let k = tie.softened;
  if (tie.slide.reach > 0.0) {
    return slideLine(tie.slide, k, q, sampledSteps(tie.first.body));
  }
  var line = loadedLine(dot(q, blockMatrix(tie.block) * q));
  if (tie.restLength > 0.0) {
    // A straight move across a bond stretches it by alpha^2 times this.
    let d = tie.span;
    let across = cross(q, unit(d));
    let bow = 0.5 * dot(across, across) / max(length(d), tie.restLength);
    line.cubic = k * dot(q, unit(d)) * bow;
    line.quartic = 0.5 * k * bow * bow;
  }
  return line;
}

@each(ties, tieCounts.ties)
fn breakTies(tie: u32) {
  if (length(ties[tie].gradient) > settings.loadWeight * ties[tie].strength) {
    ties[tie].stiffness = 0.0;
  }
}

fn isTied(node: u32) -> bool {
  return firstTieSlots[node + 1u] > firstTieSlots[node];
}

/// At each set-up of the preconditioner.
@each(ties, tieCounts.ties) @serial
fn bridgeTies(tie: u32) {
  let own = ties[tie];
  bridges[tie].block = isotropicBlock(0.0);
  if (own.stiffness > 0.0 && own.second.body != NONE) {
    bridges[tie].block = own.block;
    bridges[tie].first = bridgeEnd(own.first);
    bridges[tie].second = bridgeEnd(own.second);
  }
}

fn bridgeEnd(end: TieEnd) -> BridgeEnd {
  var arm = vec3f(0.0);
  if (isRigid(end.body)) {
    arm = armOf(end);
  }
  return BridgeEnd(end.body, end.nodes, end.weights, arm);
}

fn armOf(end: TieEnd) -> vec3f {
  return rotate(rigids[end.body].rotation, end.place);
}

fn endPlace(end: TieEnd) -> Place {
  if (end.body == NONE) {
    return Place(end.place, vec3f(0.0));
  }
  if (isRigid(end.body)) {
    return rigidPlace(end.body, armOf(end));
  }
  var place = Place(nodes[end.nodes.x].anchor, vec3f(0.0));
  for (var k = 0; k < 4; k++) {
    place.offset += end.weights[k] * ((nodes[end.nodes[k]].anchor - place.anchor) + nodes[end.nodes[k]].offset);
  }
  return place;
}

fn endDirection(end: TieEnd) -> vec3f {
  var direction = vec3f(0.0);
  if (end.body == NONE) {
    return direction;
  }
  if (isRigid(end.body)) {
    return motionAt(frames[end.body].direction, armOf(end));
  }
  for (var k = 0; k < 4; k++) {
    direction += end.weights[k] * nodes[end.nodes[k]].direction;
  }
  return direction;
}
