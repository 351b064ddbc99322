// Sums the slots that the terms have written.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{isDone};
import package::bodies::reduced::{isReduced};
import package::compute::tables::{Range};
import package::math::symmetric::{Symmetric, addBlocks, isotropicBlock};
import package::terms::slots::{liveSlots, slots};

/// One row for each node. A pinned node's sums are zero, and so are those of a reduced body, whose feature gathers for it.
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
  /// The live terms' block, or while the preconditioner is set up, the steady terms' for one partition.
  block: Symmetric,
}

var<storage, read_write> nodeSums: array<NodeSum>;

@each(nodes, bodies.nodes) @serial
fn gatherGradient(node: u32, body: u32) {
  if (isDone(body) || isReduced(body)) {
    return;
  }
  if (nodes[node].mobility == 0.0) {
    clearSums(node);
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
  nodeSums[node].previousGradient = nodeSums[node].gradient;
  nodeSums[node].gradient = gradient + load;
  nodeSums[node].load = load;
  nodeSums[node].block = block;
}

fn clearSums(node: u32) {
  nodeSums[node].previousGradient = vec3f(0.0);
  nodeSums[node].gradient = vec3f(0.0);
  nodeSums[node].load = vec3f(0.0);
  nodeSums[node].block = isotropicBlock(0.0);
}
