// Where terms leave their results. Each (element, node) has a slot of its own, and a node's slots are adjacent, so
// no two invocations write to one place and one gather sums them in a fixed order.

import package::math::symmetric::{Symmetric};

struct SteadySlot {
  /// The term's share of the node's gradient, in kg m.
  gradient: vec3f,
}

struct Slot {
  gradient: vec3f,
  /// Its stiffness, in kilograms.
  block: Symmetric,
}

/// For *steady* terms, which act within a body. They give their stiffness on request: see `matrix.wgsl`.
var<storage, read_write> slots: array<SteadySlot>;

/// For *links*, which tie a node to something outside its body. They are evaluated in every iteration.
var<storage, read_write> liveSlots: array<Slot>;
