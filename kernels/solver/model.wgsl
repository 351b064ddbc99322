// The frozen model of a body's steady terms: their true gradient where it was last taken, and from there the assembled
// matrix. The matrix only steers, so it need not be exact, and it is assembled again only once the body has worn it.
//
// Nor need it fit every material in every state. In a body that `isStrained`, the first pass after an assembly takes the
// true curvature too. If the matrix is too soft the body's own terms serve, until a later round finds it stiff enough.

import package::bodies::bodies::{STIFF, bodies, counts, isMoving, isStiff, nodeDifference, nodes};
import package::bodies::progress::{CLOSING, Line, MISFIT, SEARCHING, isDone, noLine, progress, raise};
import package::math::matrix::{TINY, diagonalMatrix};
import package::math::rounding::{EPSILON};
import package::math::symmetric::{symmetricPart};
import package::solver::convergence::{FORCING};
import package::solver::search::{searches};
import package::solver::sweep::{isRetreating};
import package::terms::gather::{nodeSums};
import package::terms::matrix::{entriesOf, matrices, matrixEntries, matrixOf, matrixRows, wantsBlocks};

/// Sums over a body's nodes, with e the vector from each to a neighbour.
struct Wear {
  /// Of |e - e at the assembly|^2, and of |e|^2.
  change: f32,
  size: f32,
  /// Of k (2 r)^2 and of (k r)^2, where k is a node's stiffness and r the rounding of its position. The iterations can
  /// cycle between points that are r to either side of the minimum, but such errors cancel in the net force.
  rounding: vec2f,
  /// Of r times the stiffness of the node's pairs and links, as the last set-up found it.
  loadRounding: f32,
}

/// One row for each body.
struct Model {
  wear: Wear,
  /// The `elasticWeight` with which it was assembled, or 0.
  weight: f32,
  /// Whether the matrix has been held against the true curvature, and whether it was stiff enough when it last was.
  isChecked: u32,
  isTrusted: u32,
  /// A bound on the strain of this round's moves.
  strain: f32,
}

var<storage, read_write> models: array<Model>;

@each(nodes, bodies.nodes) @into(models.wear)
fn measureWear(node: u32, body: u32) -> Wear {
  if (isDone(body) || !hasMatrix(body)) {
    return Wear();
  }
  let own = entriesOf(node, body);
  var next = node;
  if (own.y > own.x) {
    next = bodies[body].nodes.start + matrixEntries[own.y - 1u].node;
  }
  let e = nodeDifference(next, node);
  let change = e - (matrixRows[next].arm - matrixRows[node].arm);
  let mobility = nodes[node].mobility;
  let r = mobility * EPSILON * (length(e) + length(nodes[node].offset));
  let k = max(nodes[node].stiffness, dot(matrixRows[node].block.diagonal, vec3f(1.0 / 3.0)));
  return Wear(mobility * dot(change, change), mobility * dot(e, e), k * r * r * vec2f(4.0, k), r * dot(nodeSums[node].block.diagonal, vec3f(1.0)));
}

/// A matrix is worn once the body has turned or deformed by this much. A stiff one's is worn sooner, by the root of
/// its ratio, since a stale matrix resists its turning.
const MOST_WEAR = 0.035;

fn mostWear(body: u32) -> f32 {
  return MOST_WEAR * sqrt(STIFF / max(bodies[body].stiffnessRatio, STIFF));
}

@each(bodies, counts.bodies) @serial
fn requestMatrices(body: u32) {
  var isWanted = false;
  if (!isDone(body) && hasMatrix(body)) {
    let wear = models[body].wear;
    let most = mostWear(body);
    let isNew = models[body].weight != bodies[body].elasticWeight;
    let hasTurned = matrices[body].isVolatile != 0u && !isConfirming(body);
    let isStale = matrices[body].isStale != 0u || hasTurned || matrices[body].stalls != progress[body].stalls;
    isWanted = isNew || isStale || wear.change > most * most * wear.size;
    matrices[body].isNew = u32(isNew);
    matrices[body].isRestiffened = u32(isNew || isStale);
    matrices[body].isStale = 0u;
    matrices[body].stalls = progress[body].stalls;
    models[body].weight = bodies[body].elasticWeight;
    models[body].isChecked &= u32(!isWanted) & models[body].isTrusted;
    models[body].strain = 0.0;
    matrices[body].isStrained &= u32(!isWanted);
    // Elastic forces cancel in the net force, except those on pins.
    searches[body].rounding = vec2f(f32(bodies[body].hasPins) * sqrt(wear.rounding.y) + wear.loadRounding, wear.rounding.x);
  }
  matrices[body].isWanted = u32(isWanted);
  if (isWanted || (!isDone(body) && !isConfirming(body))) {
    raise(MISFIT);
  }
}

/// Whether the last round solved its model, and was swept in full. The next most often only confirms that, and the
/// preconditioner as it stands will do.
fn isConfirming(body: u32) -> bool {
  return searches[body].isClosed != 0u && progress[body].safeShare == 1.0 && progress[body].stalls == 0u;
}

fn hasMatrix(body: u32) -> bool {
  return isMoving(body) && searches[body].hasOwnPreconditioner == 0u;
}

/// After `gatherCouplings`.
@each(nodes, bodies.nodes) @serial
fn finishMatrixRows(node: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  var block = diagonalMatrix(vec3f(nodes[node].mass));
  var squares = vec3f(0.0);
  let own = entriesOf(node, body);
  for (var entry = own.x; entry < own.y; entry++) {
    block -= matrixOf(matrixEntries[entry].block);
    let edge = nodeDifference(bodies[body].nodes.start + matrixEntries[entry].node, node);
    squares += edge * edge;
  }
  matrixRows[node].span = dot(squares, vec3f(1.0));
  matrixRows[node].block = symmetricPart(block);
  matrixRows[node].arm = nodeDifference(node, bodies[body].nodes.start);
}

/// A stiff body is live after so many stalls in a step, whatever its matrix seems to be worth. A soft one takes true
/// gradients instead: see `reevaluation.wgsl`.
const MOST_STALLS = 3u;

/// Rounding in such a body's matrix would outweigh its inertia, so its spin is kept out of the product.
fn isUnyielding(body: u32) -> bool {
  return matrices[body].isOverstiff != 0u && !isStrained(body);
}

fn mayFreeze(body: u32) -> bool {
  return (progress[body].stalls < MOST_STALLS || !isStiff(body)) && hasMatrix(body) && matrices[body].isVolatile == 0u;
}

/// If not, it is stiff and all but at its rest shape. Its true curvature is then mostly the stress of an overshoot.
fn isStrained(body: u32) -> bool {
  return matrices[body].isStrained != 0u;
}

/// Whether this pass holds the matrix against the true curvature. A retreat is too smooth to tell.
fn isChecking(body: u32) -> bool {
  return models[body].isChecked == 0u && mayFreeze(body) && !isRetreating() && isStrained(body);
}

/// Before a pass's curvature.
fn chooseModel(body: u32) {
  progress[body].isFrozen = u32(mayFreeze(body) && (models[body].isTrusted != 0u || !isStrained(body)) && !isChecking(body));
}

/// After it.
fn judgeModel(body: u32, stepLength: f32) {
  let line = progress[body].line;
  // The closing direction strains nothing.
  if (isChecking(body) && progress[body].phase == SEARCHING) {
    // One that is too stiff only takes more rounds. One that is too soft overshoots, which must not stall the round.
    let isTrusted = u32(line.curvature <= (1.0 + sqrt(FORCING)) * line.modelled);
    models[body].isChecked = 1u;
    models[body].isTrusted = isTrusted;
    progress[body].isFrozen = isTrusted;
  }
  models[body].strain += stepLength * sqrt(line.straining);
}

/// The body's own terms serve the rest of the round.
fn distrustMatrix(body: u32) {
  models[body].isChecked = 1u;
  models[body].isTrusted = 0u;
  progress[body].isFrozen = 0u;
}

/// The step along p at which the round has changed the edges at some node by their own length, which is as far as a
/// matrix can be trusted.
fn modelReach(body: u32) -> f32 {
  return max(1.0 - models[body].strain, 0.0) * inverseSqrt(progress[body].line.straining + TINY);
}

/// H p, which takes the place of both the gradient and the curvature of every steady term.
@each(nodes, bodies.nodes) @into(progress.line) @serial
fn applyMatrix(node: u32, body: u32) -> Line {
  if (isDone(body) || (progress[body].isFrozen == 0u && !isChecking(body))) {
    return noLine();
  }
  let first = bodies[body].nodes.start;
  let p = nodes[node].direction;
  let deformation = matrixRows[node].deformation;
  var product = nodes[node].mass * p;
  var squares = vec3f(0.0);
  let own = entriesOf(node, body);
  let isTranslation = progress[body].phase == CLOSING && bodies[body].hasPins == 0u;
  for (var entry = select(own.x, own.y, isTranslation); entry < own.y; entry++) {
    let difference = matrixRows[first + matrixEntries[entry].node].deformation - deformation;
    product += matrixOf(matrixEntries[entry].block) * difference;
    squares += difference * difference;
  }
  matrixRows[node].product = product;
  var line = noLine();
  line.modelled = dot(p, product);
  line.straining = dot(squares, vec3f(1.0)) / (matrixRows[node].span + TINY);
  return line;
}
