// A link gives each of its ends a block, as if the other stood still. One that joins two moving points may also list
// itself here, so that the coarse solve moves them together.

import package::math::symmetric::{Symmetric};

/// A blend of rows of `nodes`; or in a reduced body, a point from the origin of its frame.
struct BridgeEnd {
  body: u32,
  nodes: vec4u,
  weights: vec4f,
  arm: vec3f,
}

struct Bridge {
  first: BridgeEnd,
  second: BridgeEnd,
  /// The stiffness against their relative motion, or zero if the row is free.
  block: Symmetric,
}

var<storage, read_write> bridges: array<Bridge>;
