// The multilevel preconditioner's nested groups of nodes. A piece is divided into aggregates, those into clusters of up
// to 64, 512... nodes if they are larger, and those into leaves of up to 8, whose sums the others share. The rows that
// these tables name count from the start of theirs.

import package::bodies::pieces::{pieceNodes};
import package::compute::tables::{Range};
import package::math::screw::{Factors, SpatialMatrix, Twist, Wrench};

const LEAF_SIZE = 8u;

/// One row for each body.
struct Hierarchy {
  leaves: Range,
  clusters: Range,
}

/// Matrices and wrenches are about a group's first node, and corrections about the body's.
struct Leaf {
  body: u32,
  /// In `pieceNodes`.
  members: Range,
  /// The smallest cluster around it, or NONE.
  parent: u32,
  /// Where its first node was at the assembly, and its `modelArm` now.
  origin: vec3f,
  pivot: vec3f,
  steady: SpatialMatrix,
  /// The stiffness of its links, and that of its links and pairs together.
  linked: SpatialMatrix,
  loaded: SpatialMatrix,
  factors: Factors,
  wrench: Wrench,
  correction: Twist,
}

struct Cluster {
  body: u32,
  leaves: Range,
  parent: u32,
  steady: SpatialMatrix,
  factors: Factors,
  correction: Twist,
}

/// One row for each aggregate: its leaves, and the part of its matrix that comes from the assembly.
struct Bunch {
  leaves: Range,
  steady: SpatialMatrix,
}

var<storage, read_write> hierarchies: array<Hierarchy>;
var<storage, read_write> leaves: array<Leaf>;
var<storage, read_write> clusters: array<Cluster>;
var<storage, read_write> bunches: array<Bunch>;
/// One row for each node. A pinned one has NONE.
var<storage, read_write> nodeLeaves: array<u32>;

/// The rows in `pieceNodes` of a run of leaves: the first, and the end.
fn membersOfLeaves(own: Range) -> vec2u {
  let last = leaves[own.start + own.count - 1u].members;
  return vec2u(leaves[own.start].members.start, last.start + last.count);
}

fn firstNodeOf(leaf: u32) -> u32 {
  return pieceNodes[leaves[leaf].members.start].node;
}
