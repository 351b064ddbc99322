// How a preconditioner asks the terms for stiffness, without their knowing which preconditioner it is. It partitions a
// body's nodes into aggregates and runs every term's `blocks` kernel. That writes to each steady slot the element's
// stiffness against moving the node's whole aggregate, shared among the element's nodes in that aggregate. If every
// node is an aggregate of its own, this is the diagonal block of the Hessian.

import package::bodies::bodies::{nodes};

/// One row for each body.
struct BlockRequest {
  isWanted: u32,
  /// Names the partition, and is below MOST_PARTITIONS. A term whose Hessian is constant may keep its blocks by this.
  partitionIndex: u32,
  /// Set by a term whose stiffness changes so fast that the preconditioner must be set up repeatedly within a step.
  isVolatile: u32,
}

const MOST_PARTITIONS = 5u;

var<storage, read_write> blockRequests: array<BlockRequest>;
/// For each node, a number that it shares with just the nodes of its body that are in its aggregate.
var<storage, read_write> aggregates: array<u32>;

fn wantsBlocks(body: u32) -> bool {
  return blockRequests[body].isWanted != 0u;
}

/// 1 if the node moves when the other's aggregate does, or else 0.
fn movesWith(node: u32, other: u32) -> f32 {
  return select(0.0, nodes[node].mobility, aggregates[node] == aggregates[other]);
}
