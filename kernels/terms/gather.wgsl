// Sums what the terms have written, for each node.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{isDone, progress};
import package::bodies::reduced::{isReduced};
import package::compute::tables::{Range};
import package::math::symmetric::{Symmetric, addBlocks, isotropicBlock, scaleBlock};
import package::terms::matrix::{matrixRows};
import package::terms::pair_rows::{hasPairs, vertexSums};
import package::terms::slots::{liveSlots, slots};

/// One row for each node. A pinned node's sums are zero, and so are those of a reduced body, whose feature gathers for it.
struct NodeSum {
  slots: Range,
  liveSlots: Range,
  blendSlots: Range,
  /// Whether links act on it in this round, and whether pairs may.
  isLinked: u32,
  isTouched: u32,
  /// g, now and an iteration ago.
  gradient: vec3f,
  previousGradient: vec3f,
  /// The parts of g that come from the steady terms, and from links and pairs.
  steady: vec3f,
  load: vec3f,
  /// The stiffness of its links, and that of its links and pairs together.
  linkBlock: Symmetric,
  block: Symmetric,
}

/// A node's part in a surface vertex, through which the vertex's force returns to it.
struct BlendSlot {
  vertex: u32,
  weight: f32,
}

var<storage, read_write> nodeSums: array<NodeSum>;
var<storage, read_write> blendSlots: array<BlendSlot>;

/// At each renewal. A link that has no stiffness then is taken to exert nothing in that round.
@each(nodes, bodies.nodes) @serial
fn findLoadedNodes(node: u32, body: u32) {
  if (isDone(body) || isReduced(body) || nodes[node].mobility == 0.0) {
    return;
  }
  var isLinked = false;
  let links = linksOf(node, body);
  for (var slot = links.x; slot < links.y; slot++) {
    isLinked = isLinked || any(liveSlots[slot].block.diagonal != vec3f(0.0));
  }
  var isTouched = false;
  let blends = blendsOf(node, body);
  for (var slot = blends.x; !isTouched && slot < blends.y; slot++) {
    isTouched = hasPairs(bodies[body].vertices.start + blendSlots[slot].vertex);
  }
  nodeSums[node].isLinked = u32(isLinked);
  nodeSums[node].isTouched = u32(isTouched);
}

@each(nodes, bodies.nodes) @serial
fn gatherGradient(node: u32, body: u32) {
  if (isDone(body) || isReduced(body)) {
    return;
  }
  if (nodes[node].mobility == 0.0) {
    return;
  }
  var steady = vec3f(0.0);
  if (progress[body].isFrozen != 0u) {
    steady = nodeSums[node].steady + progress[body].stepLength * matrixRows[node].product;
  } else {
    let first = bodies[body].slots.start + nodeSums[node].slots.start;
    let end = first + nodeSums[node].slots.count;
    for (var slot = first; slot < end; slot++) {
      steady += slots[slot].gradient;
    }
  }
  var load = vec3f(0.0);
  if (nodeSums[node].isLinked != 0u) {
    let links = linksOf(node, body);
    for (var slot = links.x; slot < links.y; slot++) {
      load += liveSlots[slot].gradient;
    }
  }
  if (nodeSums[node].isTouched != 0u) {
    let blends = blendsOf(node, body);
    for (var slot = blends.x; slot < blends.y; slot++) {
      load += blendSlots[slot].weight * vertexSums[bodies[body].vertices.start + blendSlots[slot].vertex].gradient;
    }
  }
  nodeSums[node].load = load;
  nodeSums[node].previousGradient = nodeSums[node].gradient;
  nodeSums[node].steady = steady;
  nodeSums[node].gradient = steady + load;
}

/// After `gatherVertexBlock`.
fn gatherNodeBlock(node: u32, body: u32) {
  var linked = isotropicBlock(0.0);
  var paired = isotropicBlock(0.0);
  if (nodeSums[node].isLinked != 0u) {
    let links = linksOf(node, body);
    for (var slot = links.x; slot < links.y; slot++) {
      linked = addBlocks(linked, liveSlots[slot].block);
    }
  }
  if (nodeSums[node].isTouched != 0u) {
    let blends = blendsOf(node, body);
    for (var slot = blends.x; slot < blends.y; slot++) {
      let vertex = bodies[body].vertices.start + blendSlots[slot].vertex;
      paired = addBlocks(paired, scaleBlock(vertexSums[vertex].block, abs(blendSlots[slot].weight)));
    }
  }
  nodeSums[node].linkBlock = linked;
  nodeSums[node].block = addBlocks(linked, paired);
}

fn linksOf(node: u32, body: u32) -> vec2u {
  return bodies[body].liveSlots.start + nodeSums[node].liveSlots.start + vec2u(0u, nodeSums[node].liveSlots.count);
}

fn blendsOf(node: u32, body: u32) -> vec2u {
  return bodies[body].blendSlots.start + nodeSums[node].blendSlots.start + vec2u(0u, nodeSums[node].blendSlots.count);
}
