// What a search knows of each vertex, as `staleness.wgsl` decides it.

import package::collision::regions::{isNew};

/// One row for each vertex.
struct Mark {
  flags: u32,
  /// How far from the pending motion its region may reach after the search: for pairs between bodies, and within one.
  margins: vec2f,
}

var<storage, read_write> marks: array<Mark>;

/// It is stale for pairs between bodies; for those within its own; and it is neither pinned nor static.
const STALE = 1u;
const STALE_IN_SHAPE = 2u;
const MOBILE = 4u;

/// The share of its region beyond which a vertex is stale. With more, one that was passed over would soon cause
/// another search.
const STALE_SHARE = 0.5;

/// The flag that makes a pair of these bodies stale.
fn staleFlag(body: u32, other: u32) -> u32 {
  return select(STALE, STALE_IN_SHAPE, body == other);
}

/// The flags that a pair must have among its vertices to be searched for. A static body has none, though it is new.
fn wantedFlags(body: u32, other: u32) -> u32 {
  return MOBILE | select(staleFlag(body, other), 0u, isNew(other));
}

fn marginFor(margins: vec2f, body: u32, other: u32) -> f32 {
  return select(margins.x, margins.y, body == other);
}
