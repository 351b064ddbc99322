// A solid whose material varies, or is more than plain elasticity. Each feature has a table of its own, in which only the
// bodies that use it have rows. Functions in this folder take an element's `index`, which counts from the body's first.

import package::features::solid::solid::{isPinned, solids};
import package::materials::models::{Elasticity};

/// A body's rows in a feature's table: so many layers, each with one row for each element.
struct Layers {
  start: u32,
  count: u32,
}

/// One row for each body, up to the last that is tissue.
struct Tissue {
  fibers: Layers,
  muscles: Layers,
  recalls: Layers,
  averages: Layers,
  splits: Layers,
  yields: Layers,
  shares: Layers,
  tangents: Layers,
  /// From one layer to the next, in rows. A body that is being cut has more than it has elements.
  stride: u32,
  /// Its first row in each of these tables.
  activations: u32,
  members: u32,
  channels: u32,
  /// Whether it has taken a step since these rows were written.
  hasStepped: u32,
}

/// One row for each tetrahedron, in the same order.
struct Element {
  body: u32,
  elasticity: Elasticity,
  /// Lame's lambda for the matrix, including the element's volume law but not its nodal volumes.
  ownLambda: f32,
  /// Whether it is pinned, and has stopped changing. A step then passes over it altogether.
  isDormant: u32,
  /// Its part of the line along the search direction.
  curvature: f32,
  quartic: f32,
  limit: f32,
}

var<storage, read_write> tissues: array<Tissue>;
var<storage, read_write> elements: array<Element>;

/// Whether the kernels of `simple.wgsl` iterate it.
fn isSimple(body: u32) -> bool {
  return tissues[body].tangents.count > 0u;
}

fn indexOf(element: u32, body: u32) -> u32 {
  return element - solids[body].elements.start;
}

fn tetrahedronAt(index: u32, body: u32) -> u32 {
  return solids[body].tetrahedra.start + index;
}

fn elasticityAt(index: u32, body: u32) -> Elasticity {
  return elements[solids[body].elements.start + index].elasticity;
}

fn rowAt(layers: Layers, layer: u32, index: u32, body: u32) -> u32 {
  return layers.start + layer * tissues[body].stride + index;
}

fn isPinnedElement(element: u32, body: u32) -> bool {
  return isPinned(tetrahedronAt(indexOf(element, body), body));
}

fn isDormant(element: u32, body: u32) -> bool {
  return tissues[body].hasStepped != 0u && elements[element].isDormant != 0u;
}
