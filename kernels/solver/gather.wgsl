// Sums the slots that the terms have written.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{control, isDone};
import package::features::rigid::rigid::{isRigid};
import package::compute::tables::{Range};
import package::math::symmetric::{Symmetric, addBlocks, blockMatrix, isotropicBlock, scaleBlock};
import package::terms::slots::{liveSlots, slots, wantsBlocks};

/// One row for each node. A pinned node's sums are zero, and so are a rigid body's, which has loads instead.
struct NodeSum {
  slots: Range,
  liveSlots: Range,
  /// g, now and an iteration ago.
  gradient: vec3f,
  previousGradient: vec3f,
  /// The part of g that comes from live slots.
  load: vec3f,
  /// The steady terms' diagonal block.
  steadyBlock: Symmetric,
  /// What the clusters sum: the live terms' block, or during a refresh the steady terms' for one level.
  block: Symmetric,
}

var<storage, read_write> nodeSums: array<NodeSum>;

/// The node's diagonal block, over all terms.
fn nodeBlock(node: u32) -> mat3x3f {
  return blockMatrix(addBlocks(nodeSums[node].steadyBlock, nodeSums[node].block));
}

@each(nodes, bodies.nodes) @serial
fn gatherGradient(node: u32, body: u32) {
  if (isDone(body) || isRigid(body)) {
    return;
  }
  var gradient = vec3f(0.0);
  let first = bodies[body].slots.start + nodeSums[node].slots.start;
  let end = first + nodeSums[node].slots.count;
  for (var slot = first; slot < end; slot++) {
    gradient += slots[slot].gradient;
  }
  var load = vec3f(0.0);
  var block = isotropicBlock(0.0);
  let firstLive = bodies[body].liveSlots.start + nodeSums[node].liveSlots.start;
  let endLive = firstLive + nodeSums[node].liveSlots.count;
  for (var slot = firstLive; slot < endLive; slot++) {
    load += liveSlots[slot].gradient;
    block = addBlocks(block, liveSlots[slot].block);
  }
  let mobility = nodes[node].mobility;
  nodeSums[node].previousGradient = nodeSums[node].gradient;
  nodeSums[node].gradient = mobility * (gradient + load);
  nodeSums[node].load = mobility * load;
  nodeSums[node].block = scaleBlock(block, mobility);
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
  if (control.level == 0u) {
    nodeSums[node].steadyBlock = block;
  }
}
