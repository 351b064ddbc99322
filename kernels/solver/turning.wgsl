// The model moves a body along straight lines, and a turn by theta then stretches it by theta^2 / 2. In a stiff body
// that stretch would be most of the next round's gradient. So at the end of a round such a body is truly turned:
// each free piece about its centre of mass, and one that swings about its pin.
// The predictor turns every free piece in the same way, and a live body is turned in every pass.

import package::bodies::bodies::{isStiff, nodes};
import package::bodies::pieces::{divisions, isSimulated, pieceAt, pieceNodes, pieces};
import package::bodies::progress::{control, progress};
import package::math::matrix::{TINY, outer};
import package::math::symmetric::{Symmetric, addBlocks, applyBlock, directedBlock, invertDefinite, symmetricPart};
import package::solver::preconditioners::aggregates::{aggregates, aggregations, isCoupled, nodeAggregates};
import package::solver::sweep::{isRetreating};
import package::terms::matrix::{matrices};

/// Sums over a piece's nodes, of mass times r, delta, r x delta, r r^T and r delta^T: r is where the round began, delta its move.
struct Turn {
  moment: vec3f,
  shift: vec3f,
  swing: vec3f,
  spread: Symmetric,
  growth: Symmetric,
}

/// One row for each piece.
var<storage, read_write> turns: array<Turn>;

fn isTurned(piece: u32) -> bool {
  let body = pieces[piece].body;
  let isModelled = isStiff(body) && progress[body].isFrozen != 0u && progress[body].isFinished == 0u;
  return (isPredicted() || isModelled) && isSimulated(piece) && pieces[piece].mayTurn != 0u;
}

fn isPredicted() -> bool {
  return control.sweeps == 0u;
}

@each(pieceNodes, pieces.nodes) @into(turns)
fn measureTurns(member: u32, piece: u32) -> Turn {
  if (!isTurned(piece)) {
    return Turn();
  }
  let node = pieceNodes[member].node;
  let m = nodes[node].mass;
  let r = renewedPlace(node, piece);
  let delta = nodes[node].offset - nodes[node].renewed;
  return Turn(m * r, m * delta, m * cross(r, delta), directedBlock(0.0, m, r), symmetricPart(outer(m * r, delta)));
}

/// Replaces omega x r, for the best fitting omega, by Cayley's rotation.
@each(pieceNodes, pieces.nodes)
fn turnNodes(member: u32, piece: u32) {
  if (!isTurned(piece)) {
    return;
  }
  let node = pieceNodes[member].node;
  let sums = turns[piece];
  let centre = f32(pieces[piece].isFree) * sums.moment / pieces[piece].mass;
  let spread = addBlocks(sums.spread, directedBlock(0.0, -pieces[piece].mass, centre));
  let inertia = Symmetric(spread.diagonal.yzx + spread.diagonal.zxy, -spread.mixed);
  let omega = applyBlock(invertDefinite(inertia), sums.swing - cross(centre, sums.shift));
  var included = 0.0;
  if (isPredicted()) {
    // The last step's chord and its change already hold some multiple of omega x (omega x r).
    let growth = addBlocks(sums.growth, symmetricPart(outer(-centre, sums.shift)));
    let inwards = dot(omega, applyBlock(growth, omega)) - dot(omega, omega) * dot(growth.diagonal, vec3f(1.0));
    included = clamp(inwards / (dot(omega, omega) * dot(omega, applyBlock(inertia, omega)) + TINY), -1.0, 1.0);
  }
  let q = 1.0 / (1.0 + 0.25 * dot(omega, omega));
  let tangent = cross(omega, renewedPlace(node, piece) - centre);
  nodes[node].offset += (q - 1.0) * tangent + (0.5 * q - included) * cross(omega, tangent);
}

fn renewedPlace(node: u32, piece: u32) -> vec3f {
  let first = pieces[piece].origin;
  return (nodes[node].anchor - nodes[first].anchor) + (nodes[node].renewed - nodes[first].renewed);
}

/// Follows p = beta p - gain z. In a stiff solid nearly all of z's turn comes from the coarse solve.
fn spinPieces(body: u32, beta: f32, gain: f32) {
  let own = divisions[body].pieces;
  let maySpin = isCoupled(body) && matrices[body].isVolatile == 0u && !isRetreating();
  for (var piece = own.start; isStiff(body) && piece < own.start + own.count; piece++) {
    var spin = vec3f(0.0);
    if (maySpin && pieces[piece].mayTurn != 0u) {
      let first = aggregations[body].aggregates.start + nodeAggregates[pieceNodes[pieces[piece].nodes.start].node];
      spin = beta * pieces[piece].spin - gain * aggregates[first].correction.angular;
    }
    pieces[piece].spin = spin;
  }
}

/// Moves a node along the screw whose tangent is p, by Cayley's rotation. That turns p too, so that it stays a tangent.
fn screwNode(node: u32, body: u32) {
  let p = nodes[node].direction;
  let omega = progress[body].stepLength * pieces[pieceAt(node, body)].spin;
  let q = 1.0 / (1.0 + 0.25 * dot(omega, omega));
  let halfway = p + 0.5 * cross(omega, p);
  nodes[node].offset += (progress[body].stepLength * q) * (halfway + 0.25 * dot(omega, p) * omega);
  nodes[node].direction = p + q * cross(omega, halfway);
}
