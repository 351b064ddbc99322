// A soft body's pieces: the sets of its moving nodes that elements join. A cut body has several, and so has a mesh of
// loose parts. Each turns by itself, and has its own rigid motions in the preconditioner.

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

/// The rows of a body that sleeps, or has been removed, stay as they were.
fn isSimulated(piece: u32) -> bool {
  let own = divisions[pieces[piece].body].pieces;
  return piece - own.start < own.count;
}
