// Rows for the terms that act on pairs of primitives: friction's come first, then contact's. A row is an energy of one
// vector, the sum of c_k x_k over four surface vertices, so its force on each vertex is c_k times one gradient.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{control, isDone};
import package::bodies::reduced::{isReduced};
import package::bodies::surface::{vertices};
import package::collision::distance::{EDGE_EDGE};
import package::collision::pair::{Pair, pairDirections};
import package::compute::tables::{NONE, Range};
import package::math::matrix::{HUGE};
import package::math::symmetric::{Symmetric, addBlocks, directedBlock, isotropicBlock, scaleBlock};

struct PairRow {
  vertices: vec4u,
  /// c. Those of the first side sum to 1, and those of the second to -1.
  weights: vec4f,
  normal: vec3f,
  /// Whether the first side has two vertices, and not just one.
  isEdges: u32,
  /// The body that does not own it.
  other: u32,
  gradient: vec3f,
  /// Along the normal, and across it.
  stiffness: vec2f,
  /// The barrier's.
  energy: f32,
}

/// Four rows for each pair.
struct PairSlot {
  weight: f32,
  /// The vertex, or NONE if it gathers nothing from this slot; and the rows of this table sorted by that.
  key: u32,
  sorted: u32,
}

/// The rows of the contact model's lists that a body owns. One row for each body, written on the device.
struct PairRanges {
  frictions: Range,
  contacts: Range,
}

/// One row for each vertex, and one more.
struct VertexSum {
  /// Where its rows start in `pairSlots.sorted`.
  firstSlot: u32,
  gradient: vec3f,
  block: Symmetric,
}

var<storage, read_write> pairRanges: array<PairRanges>;
var<storage, read_write> pairRows: array<PairRow>;
var<storage, read_write> pairSlots: array<PairSlot>;
var<storage, read_write> vertexSums: array<VertexSum>;

/// A reduced body gathers nothing at its vertices: it takes a whole side of a pair at once.
fn openPairRow(row: u32, pair: Pair, other: u32, isUsed: vec4<bool>) {
  pairRows[row].vertices = pair.vertices;
  pairRows[row].isEdges = u32(pair.kind == EDGE_EDGE);
  pairRows[row].other = other;
  for (var k = 0u; k < 4u; k++) {
    let vertex = pair.vertices[k];
    let gathers = isUsed[k] && !isReduced(vertices[vertex].body) && vertices[vertex].barrierStiffness < HUGE;
    pairSlots[4u * row + k].key = select(NONE, vertex, gathers);
    vertices[vertex].isPaired = 1u;
  }
}

fn placePairRow(row: u32, weights: vec4f, normal: vec3f) {
  pairRows[row].weights = weights;
  pairRows[row].normal = normal;
  for (var k = 0u; k < 4u; k++) {
    pairSlots[4u * row + k].weight = weights[k];
  }
}

/// The rate at which the search direction changes the row's vector.
fn pairRate(row: u32) -> vec3f {
  return pairDirections(pairRows[row].vertices) * pairRows[row].weights.yzw;
}

fn pairBlock(row: u32) -> Symmetric {
  let stiffness = pairRows[row].stiffness;
  return directedBlock(stiffness.y, stiffness.x - stiffness.y, pairRows[row].normal);
}

fn hasPairs(vertex: u32) -> bool {
  return havePairs(Range(vertex, 1u));
}

fn havePairs(own: Range) -> bool {
  return vertexSums[own.start + own.count].firstSlot > vertexSums[own.start].firstSlot;
}

@each(vertices, bodies.vertices) @serial
fn gatherPairRows(vertex: u32, body: u32) {
  if (isDone(body) || isReduced(body) || (control.isRenewing == 0u && !havePairs(bodies[body].vertices))) {
    return;
  }
  if (control.isRenewing == 0u && !hasPairs(vertex)) {
    return;
  }
  var gradient = vec3f(0.0);
  let end = vertexSums[vertex + 1u].firstSlot;
  for (var index = vertexSums[vertex].firstSlot; index < end; index++) {
    let slot = pairSlots[index].sorted;
    gradient += pairSlots[slot].weight * pairRows[slot >> 2u].gradient;
  }
  vertexSums[vertex].gradient = gradient;
}

/// A vertex takes |c| of each block. That is right for a motion of its whole side, and bounds its own from above.
fn gatherVertexBlock(vertex: u32) {
  var block = isotropicBlock(0.0);
  let end = vertexSums[vertex + 1u].firstSlot;
  for (var index = vertexSums[vertex].firstSlot; index < end; index++) {
    let slot = pairSlots[index].sorted;
    block = addBlocks(block, scaleBlock(pairBlock(slot >> 2u), abs(pairSlots[slot].weight)));
  }
  vertexSums[vertex].block = block;
}

/// Friction acts on the surface of a round body, this far from the core that its vertices describe.
fn rollingRadius(vertex: u32) -> f32 {
  return select(0.0, vertices[vertex].radius, isReduced(vertices[vertex].body));
}

/// What that adds to the sum of c x over a side.
fn rollingMoment(row: u32, vertex: u32) -> vec3f {
  return -f32(row < counts.frictions) * rollingRadius(vertex) * pairRows[row].normal;
}
