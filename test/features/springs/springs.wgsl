// A spring along each edge: E = h^2 k/2 (|d| - L)^2, where d runs from its first node to its second.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::progress::{Line, noLine, progress, quadraticLine, skipsSteadyTerms};
import package::compute::tables::{Range};
import package::math::matrix::{TINY, unit};
import package::math::symmetric::{Symmetric, blockMatrix, directedBlock};
import package::terms::energy::{energies};
import package::terms::matrix::{wantsBlocks, writeCoupling};
import package::terms::slots::{slots};

/// One row for each body.
struct Network {
  springs: Range,
  /// k, in N/m.
  stiffness: f32,
}

struct Spring {
  body: u32,
  ends: vec2u,
  slots: vec2u,
  coupling: u32,
  restLength: f32,
}

var<storage, read_write> networks: array<Network>;
var<storage, read_write> springs: array<Spring>;

@each(springs, networks.springs)
fn springGradient(spring: u32, body: u32) {
  if (skipsSteadyTerms(body)) {
    return;
  }
  let d = spanOf(spring, body);
  let gradient = weightOf(body) * (d - springs[spring].restLength * unit(d));
  let outlets = bodies[body].slots.start + springs[spring].slots;
  slots[outlets.x].gradient = -gradient;
  slots[outlets.y].gradient = gradient;
}

@each(springs, networks.springs)
fn springBlocks(spring: u32, body: u32) {
  if (wantsBlocks(body)) {
    writeCoupling(springs[spring].coupling, body, -1.0 * blockMatrix(hessianOf(spring, body)));
  }
}

@each(springs, networks.springs) @into(progress.line)
fn springLine(spring: u32, body: u32) -> Line {
  if (skipsSteadyTerms(body)) {
    return noLine();
  }
  let ends = endsOf(spring, body);
  let q = nodes[ends.y].direction - nodes[ends.x].direction;
  return quadraticLine(dot(q, blockMatrix(hessianOf(spring, body)) * q));
}

@each(springs, networks.springs) @into(energies)
fn springEnergy(spring: u32, body: u32) -> f32 {
  let extension = length(spanOf(spring, body)) - springs[spring].restLength;
  return 0.5 * networks[body].stiffness * extension * extension;
}

/// A compressed spring's negative curvature across its line is dropped.
fn hessianOf(spring: u32, body: u32) -> Symmetric {
  let d = spanOf(spring, body);
  let slack = min(springs[spring].restLength / (length(d) + TINY), 1.0);
  return directedBlock(weightOf(body) * (1.0 - slack), weightOf(body) * slack, unit(d));
}

fn weightOf(body: u32) -> f32 {
  return bodies[body].elasticWeight * networks[body].stiffness;
}

fn endsOf(spring: u32, body: u32) -> vec2u {
  return bodies[body].nodes.start + springs[spring].ends;
}

fn spanOf(spring: u32, body: u32) -> vec3f {
  let ends = endsOf(spring, body);
  return nodeDifference(ends.y, ends.x);
}
