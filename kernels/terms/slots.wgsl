// Where terms leave their results. Each (element, node) has a slot of its own, and a node's slots are adjacent, so
// no two invocations write to one place and one gather sums them in a fixed order.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{control, isDone};
import package::math::symmetric::{Symmetric};

struct Slot {
  /// The term's share of the node's gradient, in kg m.
  gradient: vec3f,
  /// In kilograms. See `slots` and `liveSlots`.
  block: Symmetric,
}

/// For terms whose stiffness changes little within a step. They write `block` when `wantsBlocks`, once for
/// each level of the preconditioner: the element's stiffness against moving the node's whole cluster, shared among
/// the element's nodes in that cluster. At level 0 a cluster is one node, so this is the diagonal block.
var<storage, read_write> slots: array<Slot>;

/// For terms that tie a node to something outside its clusters. They write `block` along with `gradient` in every
/// iteration, and it counts at every level.
var<storage, read_write> liveSlots: array<Slot>;

/// Levels hold clusters of 1, 8, 64 and 512 consecutive nodes, and the last one the whole body.
const LEVELS = 5u;

/// A node's cluster is its index in the body, shifted right by this.
fn clusterShift(level: u32) -> u32 {
  return select(3u * level, 31u, level == LEVELS - 1u);
}

/// A level that would hold the body in one cluster would only repeat the last.
fn hasLevel(nodeCount: u32, level: u32) -> bool {
  return nodeCount > 0u && (level == 0u || level == LEVELS - 1u || nodeCount > (1u << clusterShift(level)));
}

fn wantsBlocks(body: u32) -> bool {
  let isDue = (control.passes == 0u && bodies[body].hasBlocks == 0u) || bodies[body].isVolatile != 0u;
  return isDue && !isDone(body) && hasLevel(bodies[body].nodes.count, control.level);
}

/// 1 if the node moves when the other's cluster does, at the level in hand, or else 0.
fn movesWith(node: u32, other: u32, body: u32) -> f32 {
  let first = bodies[body].nodes.start;
  return select(0.0, nodes[node].mobility, (((node - first) ^ (other - first)) >> clusterShift(control.level)) == 0u);
}
