// Where terms leave their results. Each (element, node) has a slot of its own, and a node's slots are adjacent, so
// no two invocations write to one place and one gather sums them in a fixed order.

import package::math::symmetric::{Symmetric};

struct Slot {
  /// The term's share of the node's gradient, in kg m.
  gradient: vec3f,
  /// In kilograms. See `slots` and `liveSlots`.
  block: Symmetric,
}

/// For *steady* terms, whose stiffness changes little in a step. They write `block` on request: see `aggregates.wgsl`.
var<storage, read_write> slots: array<Slot>;

/// For *live* terms, which tie a node to something outside its body. They write `block` along with `gradient` in every
/// iteration, and it counts for every aggregate that holds the node.
var<storage, read_write> liveSlots: array<Slot>;
