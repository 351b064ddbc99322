// The coarse solve: (Z^T H Z)^-1 Z^T g over all the aggregates of an island, coupled by elasticity, contact and links.
// It moves a whole stack or a whole beam in one iteration.
//
// The matrix has 6x6 blocks, and is factored as U D^-1 U^T, where U is its lower triangle after elimination and D that
// triangle's diagonal. Within a piece that is exact, and so it is for a chain of pieces. But one's elimination leaves
// the blocks between two others as they are (Pommerell's diagonal incomplete factorisation, 1992). In a heap that is a
// tenth of the work, and since each pair's stiffness is convex by itself, no pivot can become negative.

import package::bodies::bodies::{bodies, counts};
import package::bodies::progress::{isDone, progress};
import package::collision::neighbours::{leadsIsland};
import package::compute::tables::{NONE};
import package::math::matrix::{diagonalMatrix, trace};
import package::math::rounding::{EPSILON};
import package::math::screw::{Factors, Twist, Wrench, addMatrices, factorise, motionAt, solveSpatial, subtractWrench};
import package::math::spatial_block::{
  SpatialBlock, addSpatialBlocks, blockBetween, divideBlock, lowerPart, reactionFor, subtractProduct, symmetricBlock,
  upperPart, wrenchFor
};
import package::math::symmetric::{blockMatrix};
import package::solver::preconditioners::aggregates::{
  aggregates, aggregations, comesAfter, innerRow, isCoupled, loadInner, pieceOf, sides, sidesAt
};
import package::solver::preconditioners::spans::{spans};
import package::solver::sweep::{isRetreating};
import package::terms::bridges::{bridges};
import package::terms::pair_rows::{pairBlock, pairRows};

/// A column has room for this many blocks. Pairs that find none left count only on the diagonal.
const COLUMN_BLOCKS = 64u;

/// One row for each aggregate.
struct CoarseColumn {
  /// Its blocks in use. The first is on the diagonal.
  count: u32,
  pivot: Factors,
  residual: Wrench,
  /// About the aggregate's own origin.
  solution: Twist,
  /// The island's coupled aggregates before and after it, or NONE.
  previous: u32,
  next: u32,
}

var<storage, read_write> coarseColumns: array<CoarseColumn>;
/// For each block of each column, the aggregate of its row; and twelve rows for its numbers.
var<storage, read_write> blockRows: array<u32>;
var<storage, read_write> coarseBlocks: array<vec3f>;
/// For each body that leads an island: its first column and its last, or NONE.
var<storage, read_write> coarseEnds: array<vec2u>;

@each(bodies, counts.bodies) @serial
fn linkColumns(island: u32) {
  // One that waits for the next round keeps its factors.
  if (isDone(island)) {
    return;
  }
  var ends = vec2u(NONE);
  for (var body = select(NONE, island, leadsIsland(island)); body != NONE; body = progress[body].next) {
    let own = aggregations[body].aggregates;
    for (var column = own.start; column < own.start + aggregations[body].isCoupled * own.count; column++) {
      coarseColumns[column].previous = ends.y;
      coarseColumns[column].next = NONE;
      if (ends.y != NONE) {
        coarseColumns[ends.y].next = column;
      }
      ends = vec2u(select(ends.x, column, ends.x == NONE), column);
    }
  }
  coarseEnds[island] = ends;
}

@each(aggregates, aggregations.aggregates) @serial
fn assembleColumns(column: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = aggregations[body].aggregates;
  blockRows[COLUMN_BLOCKS * column] = column;
  coarseColumns[column].count = 1u;
  for (var row = column + 1u; row < own.start + own.count && aggregates[row].place > 0u; row++) {
    if (((aggregates[row].neighbours >> (row - column)) & 1u) != 0u) {
      storeBlock(findBlock(column, row), loadInner(innerRow(row, column)));
    }
  }
  var diagonal = SpatialBlock();
  let listed = sidesAt(column);
  for (var index = listed.x; index < listed.y; index++) {
    let side = sides[index].sorted;
    if (all(pairRows[side >> 1u].stiffness == vec2f(0.0))) {
      continue;
    }
    let K = blockMatrix(pairBlock(side >> 1u));
    diagonal = addSpatialBlocks(diagonal, blockBetween(sides[side].lever, K, sides[side].lever));
    let row = sides[side ^ 1u].key;
    if (row != NONE && comesAfter(row, column) && isCoupled(aggregates[row].body)) {
      addToBlock(column, row, blockBetween(sides[side ^ 1u].lever, K, sides[side].lever));
    }
  }
  aggregates[column].pairs = lowerPart(diagonal);
  var sum = addMatrices(aggregates[column].matrix, lowerPart(diagonal));
  for (var index = aggregates[column].firstSpan; index < aggregates[column + 1u].firstSpan; index++) {
    let span = spans[spans[index].sorted];
    let block = blockBetween(span.later.lever, blockMatrix(bridges[spans[index].sorted].block), span.earlier);
    if (span.later.aggregate == column) {
      sum = addMatrices(sum, addMatrices(lowerPart(block), upperPart(block)));
    } else {
      addToBlock(column, span.later.aggregate, block);
    }
  }
  // Elimination cancels stiffness only to within rounding, so the diagonal is padded by as much.
  sum.linear += diagonalMatrix(vec3f(2.0 * EPSILON * trace(sum.linear)));
  storeBlock(COLUMN_BLOCKS * column, symmetricBlock(sum));
}

fn addToBlock(column: u32, row: u32, numbers: SpatialBlock) {
  let block = findBlock(column, row);
  if (block != NONE) {
    storeBlock(block, addSpatialBlocks(loadBlock(block), numbers));
  }
}

/// The column's block in that row. If it has none, it gets one of zeros, or NONE if it is full.
fn findBlock(column: u32, row: u32) -> u32 {
  let own = blocksOf(column);
  for (var block = own.x; block < own.y; block++) {
    if (blockRows[block] == row) {
      return block;
    }
  }
  if (own.y - own.x == COLUMN_BLOCKS) {
    return NONE;
  }
  coarseColumns[column].count += 1u;
  blockRows[own.y] = row;
  storeBlock(own.y, SpatialBlock());
  return own.y;
}

/// Each column in turn is eliminated from the later ones that it reaches, one to a lane.
@each(bodies, counts.bodies) @team
fn factorColumns(island: u32) {
  for (var column = teamUniform(select(coarseEnds[island].x, NONE, isDone(island))); column != NONE; column = teamUniform(coarseColumns[column].next)) {
    let own = blocksOf(column);
    let pivot = factorise(lowerPart(loadBlock(own.x)));
    if (teamLane() == 0u) {
      coarseColumns[column].pivot = pivot;
    }
    for (var block = own.x + 1u + teamLane(); block < own.y; block += teamSize()) {
      eliminateFrom(blockRows[block], column, divideBlock(loadBlock(block), pivot));
    }
  }
}

fn eliminateFrom(later: u32, column: u32, L: SpatialBlock) {
  let own = blocksOf(column);
  let piece = pieceOf(later);
  for (var block = own.x + 1u; block < own.y; block++) {
    let row = blockRows[block];
    if ((row == later || comesAfter(row, later)) && (piece == pieceOf(column) || piece == pieceOf(row))) {
      let changed = findBlock(later, row);
      if (changed != NONE) {
        storeBlock(changed, subtractProduct(loadBlock(changed), loadBlock(block), L));
      }
    }
  }
}

@each(bodies, counts.bodies) @serial
fn solveColumns(island: u32) {
  if (isDone(island) || isRetreating()) {
    return;
  }
  let ends = coarseEnds[island];
  for (var column = ends.x; column != NONE; column = coarseColumns[column].next) {
    coarseColumns[column].residual = aggregates[column].wrench;
  }
  for (var column = ends.x; column != NONE; column = coarseColumns[column].next) {
    let twist = solveSpatial(coarseColumns[column].pivot, coarseColumns[column].residual);
    let own = blocksOf(column);
    for (var block = own.x + 1u; block < own.y; block++) {
      let row = blockRows[block];
      coarseColumns[row].residual = subtractWrench(coarseColumns[row].residual, wrenchFor(loadBlock(block), twist));
    }
  }
  for (var column = ends.y; column != NONE; column = coarseColumns[column].previous) {
    var residual = coarseColumns[column].residual;
    let own = blocksOf(column);
    for (var block = own.x + 1u; block < own.y; block++) {
      residual = subtractWrench(residual, reactionFor(loadBlock(block), coarseColumns[blockRows[block]].solution));
    }
    let twist = solveSpatial(coarseColumns[column].pivot, residual);
    coarseColumns[column].solution = twist;
    aggregates[column].correction = Twist(motionAt(twist, -aggregates[column].origin - aggregates[column].drift), twist.angular);
  }
}

/// The first, and the end.
fn blocksOf(column: u32) -> vec2u {
  return COLUMN_BLOCKS * column + vec2u(0u, coarseColumns[column].count);
}

fn loadBlock(block: u32) -> SpatialBlock {
  let first = 12u * block;
  return SpatialBlock(blockPart(first), blockPart(first + 3u), blockPart(first + 6u), blockPart(first + 9u));
}

fn blockPart(first: u32) -> mat3x3f {
  return mat3x3f(coarseBlocks[first], coarseBlocks[first + 1u], coarseBlocks[first + 2u]);
}

fn storeBlock(block: u32, numbers: SpatialBlock) {
  for (var k = 0u; k < 3u; k++) {
    coarseBlocks[12u * block + k] = numbers.linear[k];
    coarseBlocks[12u * block + 3u + k] = numbers.turning[k];
    coarseBlocks[12u * block + 6u + k] = numbers.coupling[k];
    coarseBlocks[12u * block + 9u + k] = numbers.angular[k];
  }
}
