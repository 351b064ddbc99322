// The steady terms' blocks, for the preconditioners that are built from them: when they are asked for, and their sums.

import package::bodies::bodies::{bodies, counts, isMoving, nodes, settings};
import package::bodies::progress::{control};
import package::math::symmetric::{addBlocks, blockMatrix, isotropicBlock, scaleBlock};
import package::solver::integration::{motions};
import package::solver::search::{method, needsDefaultCorrection};
import package::terms::aggregates::{aggregates, blockRequests, wantsBlocks};
import package::terms::gather::{nodeSums};
import package::terms::slots::{slots};

/// One row for each body.
struct BlockAge {
  /// Whether the blocks from an earlier step still serve.
  areCurrent: u32,
  /// How far the body has turned or deformed since the blocks were summed, as a share of its size.
  wear: f32,
}

var<storage, read_write> blockAges: array<BlockAge>;

/// About a tenth of a radian.
const MOST_WEAR = 0.03;

/// Puts a node in an aggregate, if its body's blocks are due and the body has this partition. Partition 0 must leave
/// every node on its own.
fn requestBlocks(node: u32, body: u32, partitionIndex: u32, aggregate: u32, hasPartition: bool) {
  let isDue = (control.passes == 0u && blockAges[body].areCurrent == 0u) || blockRequests[body].isVolatile != 0u;
  let isWanted = isDue && hasPartition && needsDefaultCorrection(body);
  if (isWanted) {
    aggregates[node] = aggregate;
  }
  if (node == bodies[body].nodes.start) {
    blockRequests[body].isWanted = u32(isWanted);
    blockRequests[body].partitionIndex = partitionIndex;
  }
}

@each(nodes, bodies.nodes) @serial
fn gatherSteadyBlocks(node: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  var block = isotropicBlock(0.0);
  let first = bodies[body].slots.start + nodeSums[node].slots.start;
  let end = first + nodeSums[node].slots.count;
  for (var slot = first; slot < end; slot++) {
    block = addBlocks(block, slots[slot].block);
  }
  nodeSums[node].block = scaleBlock(block, nodes[node].mobility);
  if (blockRequests[body].partitionIndex == 0u) {
    nodeSums[node].steadyBlock = block;
  }
}

/// The node's diagonal block, over all terms.
fn nodeBlock(node: u32) -> mat3x3f {
  return blockMatrix(addBlocks(nodeSums[node].steadyBlock, nodeSums[node].block));
}

/// At the end of a step. Wear comes from the part of the nodes' speed that is not the body's translation.
@each(bodies, counts.bodies) @serial
fn ageBlocks(body: u32) {
  if (!isMoving(body)) {
    return;
  }
  let sums = motions[body].moments;
  let mass = bodies[body].mass;
  let speed = sqrt(sums.activity / mass);
  let stir = sqrt(max(speed * speed - dot(sums.momentum, sums.momentum) / (mass * mass), 0.0));
  let old = blockAges[body];
  let wear = f32(old.areCurrent) * old.wear + settings.timeStep * stir / distance(sums.low, sums.high);
  blockAges[body] = BlockAge(u32(MOST_WEAR > wear && method.hasFixedWeights != 0u), wear);
}
