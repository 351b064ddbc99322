// The unknowns of the coarse solve. An aggregate is a reduced body, a piece or a part of one, with six rigid motions Z. The body's
// preconditioner gives each its own Z^T H Z and Z^T g, and takes back a twist. The pairs' rows are added here.

import package::bodies::bodies::{counts, nodes};
import package::bodies::progress::{isDone};
import package::compute::tables::{NONE, Range};
import package::math::screw::{SpatialMatrix, Twist, Wrench};
import package::math::spatial_block::{SpatialBlock};
import package::terms::pair_rows::{pairRows, rollingMoment};

/// One row for each body.
struct Aggregation {
  aggregates: Range,
  /// Whether they join their island's coarse solve. If not, their preconditioner takes `pairs` and solves them itself.
  isCoupled: u32,
}

struct Aggregate {
  body: u32,
  /// How many of its piece's come before it, and whether it is the whole of a free piece.
  place: u32,
  isFree: u32,
  /// From the body's own origin, to which the vertices' levers refer.
  origin: vec3f,
  /// How far that has moved since the matrix was made.
  drift: vec3f,
  /// Its matrix without the pairs, and theirs.
  matrix: SpatialMatrix,
  pairs: SpatialMatrix,
  wrench: Wrench,
  /// About the body's origin.
  correction: Twist,
  /// The turn in the search direction, if its body `isUnyielding`.
  spin: vec3f,
  /// Its first row in `innerBlocks`. Bit k says whether it has a block there for the aggregate k before it.
  innerBlocks: u32,
  neighbours: u32,
  /// Where its rows start in `sides.sorted` and in `spans.sorted`.
  firstSide: u32,
  firstSpan: u32,
}

/// How a surface vertex moves with its aggregate. One row for each vertex.
struct Lever {
  /// See `blockBetween`. It is zero if the vertex has no aggregate.
  lever: vec4f,
  aggregate: u32,
}

/// Two rows for each pair. A side counts wholly in the aggregate of the vertex that has most weight in it.
struct Side {
  /// About that aggregate's origin.
  lever: vec4f,
  /// The aggregate or NONE, and the rows of this table sorted by that.
  key: u32,
  sorted: u32,
}

var<storage, read_write> aggregations: array<Aggregation>;
var<storage, read_write> aggregates: array<Aggregate>;
/// One row for each node, which counts from its body's first aggregate.
var<storage, read_write> nodeAggregates: array<u32>;
var<storage, read_write> vertexLevers: array<Lever>;
var<storage, read_write> sides: array<Side>;
/// Twelve rows for each block.
var<storage, read_write> innerBlocks: array<vec3f>;

@each(sides, counts.sides)
fn measureSides(side: u32) {
  let row = side >> 1u;
  let isFirst = (side & 1u) == 0u;
  let own = sideOf(row, isFirst);
  let opposite = sideOf(row, !isFirst);
  // Within one aggregate, only the two sides' relative motion counts.
  let isInner = own.aggregate == opposite.aggregate;
  let lever = own.lever + f32(isInner) * opposite.lever;
  let isListed = own.aggregate != NONE && (isFirst || !isInner);
  sides[side].key = select(NONE, own.aggregate, isListed);
  if (isListed) {
    sides[side].lever = lever - vec4f(lever.w * aggregates[own.aggregate].origin, 0.0);
  }
}

/// About the body's origin.
fn sideOf(row: u32, isFirst: bool) -> Lever {
  let pair = pairRows[row];
  let isOwn = vec4<bool>(true, pair.isEdges != 0u, false, false) == vec4<bool>(isFirst);
  var side = Lever(vec4f(rollingMoment(row, select(pair.vertices.w, pair.vertices.x, isFirst)), 0.0), NONE);
  var heaviest = 0.0;
  for (var k = 0; k < 4; k++) {
    let own = vertexLevers[pair.vertices[k]];
    let weight = select(0.0, pair.weights[k], isOwn[k]);
    side.lever += weight * own.lever;
    side.aggregate = select(side.aggregate, own.aggregate, abs(weight * own.lever.w) > heaviest);
    heaviest = max(heaviest, abs(weight * own.lever.w));
  }
  return side;
}

fn isCoupled(body: u32) -> bool {
  return aggregations[body].isCoupled != 0u && !isDone(body);
}

/// Names its piece by that piece's first aggregate.
fn pieceOf(aggregate: u32) -> u32 {
  return aggregate - aggregates[aggregate].place;
}

/// That of the node which has most weight in a blend.
fn aggregateAmong(blend: vec4u, weights: vec4f, body: u32) -> u32 {
  var index = 0u;
  var heaviest = 0.0;
  for (var k = 0; k < 4; k++) {
    let weight = abs(weights[k]) * nodes[blend[k]].mobility;
    index = select(index, nodeAggregates[blend[k]], weight > heaviest);
    heaviest = max(heaviest, weight);
  }
  return aggregations[body].aggregates.start + index;
}

/// In the order of elimination: that of the bodies, and within a body, of its aggregates.
fn comesAfter(row: u32, column: u32) -> bool {
  let owners = vec2u(aggregates[row].body, aggregates[column].body);
  return select(owners.x > owners.y, row > column, owners.x == owners.y);
}

/// The aggregate's rows of `sides.sorted`: the first, and the end.
fn sidesAt(aggregate: u32) -> vec2u {
  return vec2u(aggregates[aggregate].firstSide, aggregates[aggregate + 1u].firstSide);
}

/// The row in `innerBlocks` for the wrench on an aggregate from the twist of an earlier one of its piece.
fn innerRow(own: u32, earlier: u32) -> u32 {
  return aggregates[own].innerBlocks + 12u * (own - earlier - 1u);
}

fn loadInner(row: u32) -> SpatialBlock {
  return SpatialBlock(innerPart(row), innerPart(row + 3u), innerPart(row + 6u), innerPart(row + 9u));
}

fn innerPart(row: u32) -> mat3x3f {
  return mat3x3f(innerBlocks[row], innerBlocks[row + 1u], innerBlocks[row + 2u]);
}

fn storeInner(row: u32, block: SpatialBlock) {
  for (var k = 0u; k < 3u; k++) {
    innerBlocks[row + k] = block.linear[k];
    innerBlocks[row + 3u + k] = block.turning[k];
    innerBlocks[row + 6u + k] = block.coupling[k];
    innerBlocks[row + 9u + k] = block.angular[k];
  }
}
