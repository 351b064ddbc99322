// The steady terms' stiffness, as a sparse matrix of 3x3 blocks K_ij, in kilograms. No translation strains a body, so
// only the blocks off the diagonal are kept, and they act on differences, which keeps the mass exact in f32:
//
//     (H p)_i = m_i p_i + sum_j K_ij (p_j - p_i)
//
// A term asks the host for a slot for each two nodes that one of its elements couples, and writes their block there on
// request. Each edge then sums its slots.

import package::compute::tables::{NONE, Range};
import package::math::symmetric::{Symmetric};

/// One row for each body.
struct Matrix {
  edges: Range,
  matrixEntries: Range,
  couplings: Range,
  /// Whether the terms are to write their blocks now, and whether even those that never change are wanted.
  isWanted: u32,
  isNew: u32,
  /// Whether they are wanted because the stiffness has changed, and not only because the body has moved.
  isRestiffened: u32,
  /// Set by a term to have it assembled again.
  isStale: u32,
  /// How many rounds of its step had stalled when it was assembled.
  stalls: u32,
  /// Whether its stiffness changes so fast that it serves only the preconditioner, and the body is never frozen.
  isVolatile: u32,
  /// Whether the volatile terms write their blocks with every gradient, and not only on request.
  isFresh: u32,
  /// Whether it is so stiff that rounding in K outweighs its inertia; and, set by the terms, whether K has a term in the
  /// stress, and so does not simply ignore its turning.
  isOverstiff: u32,
  isStrained: u32,
}

/// One row for each node. A pinned node has no entries.
struct MatrixRow {
  entries: Range,
  /// Where the node was at the assembly, from the body's first.
  arm: vec3f,
  /// H_ii
  block: Symmetric,
  /// The sum of its entries' squared lengths.
  span: f32,
  /// p without the body's spin, and H p.
  deformation: vec3f,
  product: vec3f,
}

/// A matrix by its columns, which a serial kernel loads faster than a `mat3x3f`.
struct Columns {
  x: vec3f,
  y: vec3f,
  z: vec3f,
}

/// The same in three quarters of the room: the third column is the last places of the other two, and `corner`.
struct Coupling {
  x: vec4f,
  y: vec4f,
  corner: f32,
}

struct MatrixEntry {
  /// j
  node: u32,
  block: Columns,
}

/// Two nodes i < j that are coupled.
struct Edge {
  body: u32,
  /// Its slots for K_ij are from the first of these to the second, and those for K_ji from there to the third.
  couplings: vec3u,
  /// Of K_ij and of K_ji, or NONE.
  entries: vec2u,
}

var<storage, read_write> matrices: array<Matrix>;
var<storage, read_write> matrixRows: array<MatrixRow>;
var<storage, read_write> matrixEntries: array<MatrixEntry>;
var<storage, read_write> edges: array<Edge>;
var<storage, read_write> couplings: array<Coupling>;

fn wantsBlocks(body: u32) -> bool {
  return matrices[body].isWanted != 0u;
}

/// For a term that softens its law within a round, by this factor. Each round that stalls sees four times as much.
fn stiffenedAfterStalls(softening: f32, stalls: u32) -> f32 {
  return min(softening * exp2(2.0 * f32(min(stalls, 16u))), 1.0);
}

/// Two pinned nodes have no slot.
fn writeCoupling(slot: u32, body: u32, K: mat3x3f) {
  if (slot != NONE) {
    couplings[matrices[body].couplings.start + slot] = Coupling(vec4f(K[0], K[2].x), vec4f(K[1], K[2].y), K[2].z);
  }
}

fn addCoupling(slot: u32, body: u32, K: mat3x3f) {
  if (slot != NONE) {
    writeCoupling(slot, body, unpackCoupling(couplings[matrices[body].couplings.start + slot]) + K);
  }
}

@each(edges, matrices.edges) @serial
fn gatherCouplings(edge: u32, body: u32) {
  if (wantsBlocks(body)) {
    gatherEdge(edge, body);
  }
}

fn gatherEdge(edge: u32, body: u32) {
  let bounds = edges[edge].couplings + matrices[body].couplings.start;
  let K = sumCouplings(bounds.x, bounds.y) + transpose(sumCouplings(bounds.y, bounds.z));
  let outlets = edges[edge].entries;
  if (outlets.x != NONE) {
    matrixEntries[matrices[body].matrixEntries.start + outlets.x].block = columnsOf(K);
  }
  if (outlets.y != NONE) {
    matrixEntries[matrices[body].matrixEntries.start + outlets.y].block = columnsOf(transpose(K));
  }
}

fn sumCouplings(first: u32, end: u32) -> mat3x3f {
  var sum = Coupling();
  for (var slot = first; slot < end; slot++) {
    sum = Coupling(sum.x + couplings[slot].x, sum.y + couplings[slot].y, sum.corner + couplings[slot].corner);
  }
  return unpackCoupling(sum);
}

fn unpackCoupling(own: Coupling) -> mat3x3f {
  return mat3x3f(own.x.xyz, own.y.xyz, vec3f(own.x.w, own.y.w, own.corner));
}

/// The node's rows of `matrixEntries`: the first, and the end.
fn entriesOf(node: u32, body: u32) -> vec2u {
  return matrices[body].matrixEntries.start + matrixRows[node].entries.start + vec2u(0u, matrixRows[node].entries.count);
}

fn columnsOf(K: mat3x3f) -> Columns {
  return Columns(K[0], K[1], K[2]);
}

fn matrixOf(columns: Columns) -> mat3x3f {
  return mat3x3f(columns.x, columns.y, columns.z);
}
