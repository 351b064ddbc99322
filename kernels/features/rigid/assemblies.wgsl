// Rigid bodies that are coupled, as by joints, form an assembly, which the host arranges as a tree.

import package::math::screw::{SpatialSystem, Twist};
import package::math::symmetric::{Symmetric};

/// A spring between a member and its parent, about a pivot.
struct Coupling {
  linear: Symmetric,
  angular: Symmetric,
  /// To the pivot, from each one's centre.
  arm: vec3f,
  parentArm: vec3f,
}

/// One row for each body.
struct Member {
  /// Bodies, or NONE. The list starts at the root, and has parents before their children.
  parent: u32,
  next: u32,
  previous: u32,
  coupling: Coupling,
  /// With its children eliminated.
  system: SpatialSystem,
  correction: Twist,
}

var<storage, read_write> members: array<Member>;
