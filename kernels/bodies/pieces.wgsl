// A soft body's pieces: the sets of its moving nodes that elements join. A cut body has several, and so has a mesh of
// loose parts. Each turns by itself, and has its own rigid motions in the preconditioner.

import package::bodies::bodies::{isStiff};
import package::bodies::progress::{SEARCHING, progress};
import package::compute::tables::{Range};

/// One row for each body.
struct Division {
  pieces: Range,
}

struct Piece {
  body: u32,
  /// Its rows of `pieceNodes`, counted from the start of that table.
  nodes: Range,
  mass: f32,
  /// Whether no pin holds it, and whether those that do let it turn.
  isFree: u32,
  mayTurn: u32,
  /// The row in `nodes` of one of those, or else of its first.
  origin: u32,
  /// In a stiff solid, the turn of the whole piece in the search direction.
  spin: vec3f,
}

struct PieceNode {
  /// The row's segment, which here is its piece.
  body: u32,
  /// A row of `nodes`.
  node: u32,
}

var<storage, read_write> divisions: array<Division>;
var<storage, read_write> pieces: array<Piece>;
var<storage, read_write> pieceNodes: array<PieceNode>;
/// One row for each node, which counts from its body's first piece. A pinned one has 0.
var<storage, read_write> nodePieces: array<u32>;

/// The rows of a body that sleeps, or has been removed, stay as they were.
fn isSimulated(piece: u32) -> bool {
  let own = divisions[pieces[piece].body].pieces;
  return piece - own.start < own.count;
}

fn pieceAt(node: u32, body: u32) -> u32 {
  return divisions[body].pieces.start + nodePieces[node];
}

/// Whether this pass moves the body's pieces along their `spin` by true rotations. See `kernels/solver/turning.wgsl`.
fn isSpun(body: u32) -> bool {
  return isStiff(body) && progress[body].isFrozen == 0u && progress[body].phase == SEARCHING && divisions[body].pieces.count > 0u;
}
