// The grids of a large solid. Each is a lattice twice as coarse as the last, over which the finer one's nodes are
// interpolated: x_i = sum w_iJ x_J, or x = P x'. The host lays them out. Rows count from the start of their tables.

import package::bodies::progress::{isDone};
import package::compute::tables::{Range};
import package::math::symmetric::{Symmetric};
import package::terms::matrix::{Columns};

/// One row for each body.
struct Multigrid {
  /// Of all its grids, the finest first.
  gridNodes: Range,
  grids: Range,
}

/// The corners of the lattice's tetrahedron around a node. Those that it does not need have no weight, and come last.
struct Parents {
  rows: vec4u,
  weights: vec4f,
}

/// One row for each node of such a body. A pinned one has no parents.
struct Seat {
  parents: Parents,
  /// Its arm when the grids' matrices were made, and how its neighbourhood has turned since, as a quaternion.
  arm: vec3f,
  rotation: vec4f,
  /// g, turned back.
  residual: vec3f,
}

struct GridNode {
  body: u32,
  parents: Parents,
  children: Range,
  /// Its row of the grid's matrix A, in the order of the columns.
  entries: Range,
  /// The stiffness of pairs and links, which adds to A's diagonal.
  load: Symmetric,
  /// D without that load, and D^-1 with it: see `weighGridRow`.
  bound: Symmetric,
  smoother: Symmetric,
  /// b and x of A x = b, b - A x after the first smoothing, and x after the second.
  force: vec3f,
  guess: vec3f,
  residual: vec3f,
  solution: vec3f,
}

/// A row of `nodes` for the finest grid, and otherwise of `gridNodes`.
struct Child {
  row: u32,
  weight: f32,
}

struct GridEntry {
  column: u32,
  block: Columns,
}

var<storage, read_write> multigrids: array<Multigrid>;
/// Each grid's rows of `gridNodes`.
var<storage, read_write> grids: array<Range>;
var<storage, read_write> seats: array<Seat>;
var<storage, read_write> gridNodes: array<GridNode>;
var<storage, read_write> gridChildren: array<Child>;
var<storage, read_write> gridEntries: array<GridEntry>;

fn usesGrids(body: u32) -> bool {
  return multigrids[body].grids.count > 0u && !isDone(body);
}

fn isOnFinest(row: u32, body: u32) -> bool {
  return row < endOf(grids[multigrids[body].grids.start]);
}

/// For a team: the rows in `grids` of the body's coarser ones, or none. The first, and the end.
fn coarserGrids(body: u32, isWanted: bool) -> vec2u {
  let own = multigrids[body].grids;
  return vec2u(teamUniform(own.start + 1u), teamUniform(select(own.start + 1u, endOf(own), isWanted)));
}

fn endOf(range: Range) -> u32 {
  return range.start + range.count;
}
