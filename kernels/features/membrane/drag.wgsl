// Air presses on a triangle with rho C A/2 |w| w, where w is the normal part of its velocity through the air. With
// the normal and area frozen at the start of the step, that is the gradient of E = h^3 rho C A/6 |w|^3.

import package::bodies::bodies::{bodies, nodeDifference, nodes, settings};
import package::bodies::progress::{Line, isDone, noLine, progress, quadraticLine};
import package::compute::tables::{Range};
import package::math::matrix::{unit};
import package::terms::slots::{slots};

struct Air {
  /// In kg/m^3, and in m/s.
  density: f32,
  wind: vec3f,
}

struct Sail {
  body: u32,
  corners: vec3u,
  slots: vec3u,
  /// C
  coefficient: f32,
  normal: vec3f,
  /// rho C A/2
  drag: f32,
  /// h w, where the gradient was last taken.
  travel: f32,
}

/// One row for each body.
struct Canopy {
  sails: Range,
}

var<storage, read_write> air: Air;
var<storage, read_write> canopies: array<Canopy>;
var<storage, read_write> sails: array<Sail>;

@each(sails, canopies.sails)
fn prepareDrag(sail: u32, body: u32) {
  let c = sails[sail].corners + bodies[body].nodes.start;
  let doubled = cross(nodeDifference(c.y, c.x), nodeDifference(c.z, c.x));
  sails[sail].normal = unit(doubled);
  sails[sail].drag = 0.25 * air.density * sails[sail].coefficient * length(doubled);
}

@each(sails, canopies.sails)
fn dragGradient(sail: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let c = sails[sail].corners + bodies[body].nodes.start;
  let moved = (nodes[c.x].offset - nodes[c.x].start) + (nodes[c.y].offset - nodes[c.y].start)
    + (nodes[c.z].offset - nodes[c.z].start);
  let travel = dot(sails[sail].normal, moved / 3.0 - settings.timeStep * air.wind);
  sails[sail].travel = travel;
  let gradient = weightedDrag(sail, body) * abs(travel) * travel / 3.0 * sails[sail].normal;
  let slot = sails[sail].slots + bodies[body].slots.start;
  slots[slot.x].gradient = gradient;
  slots[slot.y].gradient = gradient;
  slots[slot.z].gradient = gradient;
}

@each(sails, canopies.sails) @into(progress.line)
fn dragCurvature(sail: u32, body: u32) -> Line {
  if (isDone(body)) {
    return noLine();
  }
  let c = sails[sail].corners + bodies[body].nodes.start;
  let q = dot(sails[sail].normal, nodes[c.x].direction + nodes[c.y].direction + nodes[c.z].direction) / 3.0;
  return quadraticLine(2.0 * weightedDrag(sail, body) * abs(sails[sail].travel) * q * q);
}

fn weightedDrag(sail: u32, body: u32) -> f32 {
  return bodies[body].elasticWeight / (settings.timeStep * settings.timeStep) * sails[sail].drag;
}
