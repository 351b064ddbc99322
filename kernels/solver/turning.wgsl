// The model moves a body along straight lines, and a turn by theta then stretches it by theta^2 / 2. In a stiff body
// that stretch would be most of the next round's gradient. So at the end of a round such a body is truly turned:
// each free piece about its centre of mass, and one that swings about its pin.
// The predictor turns every free piece in the same way.

import package::bodies::bodies::{isStiff, nodes};
import package::bodies::pieces::{isSimulated, pieceNodes, pieces};
import package::bodies::progress::{control, progress};
import package::math::matrix::{TINY, outer};
import package::math::symmetric::{Symmetric, addBlocks, applyBlock, directedBlock, invertDefinite, symmetricPart};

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
