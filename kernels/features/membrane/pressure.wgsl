// The fluid in a closed membrane: dE/dV = -h^2 p(V), where p is the pressure above that outside.
//
// A fluid is often a thousand times stiffer than its skin, and no preconditioner sees that. So a round takes the law at
// q + epsilon (theta - q) in place of the swelling theta, and each renewal takes that for the next q, as with the nodal volumes.

import package::bodies::bodies::{bodies, nodeDifference, nodes};
import package::bodies::progress::{Line, isDone, noLine, progress};
import package::compute::tables::{Range};
import package::math::remainders::{logarithmRemainder};
import package::terms::energy::{energies};
import package::terms::matrix::{stiffenedAfterStalls};
import package::terms::slots::{slots};

/// Kept in parts, since a stiff fluid would magnify the rounding of their sum into noise that no iteration removes.
struct Volume {
  atStart: f32,
  change: f32,
}

/// One row for each body.
struct Chamber {
  walls: Range,
  restVolume: f32,
  /// p at the rest volume, and -V dp/dV there: zero for a constant pressure, the absolute pressure for a gas.
  pressure: f32,
  modulus: f32,
  isGas: u32,
  volume: Volume,
  /// epsilon before any stall, and in this round; and q.
  leastSoftening: f32,
  softening: f32,
  multiplier: f32,
}

/// A triangle of the chamber's wall, facing outwards.
struct Wall {
  body: u32,
  corners: vec3u,
  slots: vec3u,
}

var<storage, read_write> chambers: array<Chamber>;
var<storage, read_write> walls: array<Wall>;

@each(walls, chambers.walls) @into(chambers.volume)
fn measureVolumes(wall: u32, body: u32) -> Volume {
  if (isDone(body)) {
    return Volume(0.0, 0.0);
  }
  return coneVolume(wall, body);
}

@each(walls, chambers.walls) @into(chambers.volume)
fn surveyVolumes(wall: u32, body: u32) -> Volume {
  return coneVolume(wall, body);
}

/// The volume of the cone from the body's first node to a wall.
fn coneVolume(wall: u32, body: u32) -> Volume {
  let apex = bodies[body].nodes.start;
  let c = walls[wall].corners + apex;
  let x = mat3x3f(startFrom(apex, c.x), startFrom(apex, c.y), startFrom(apex, c.z));
  let u = mat3x3f(shiftFrom(apex, c.x), shiftFrom(apex, c.y), shiftFrom(apex, c.z));
  // Edges in place of the second and third corners keep the products small.
  let a = x[0];
  let ab = x[1] - x[0];
  let ac = x[2] - x[0];
  let normal = cross(ab, ac);
  let normalChange = cross(u[1] - u[0], ac + (u[2] - u[0])) + cross(ab, u[2] - u[0]);
  return Volume(dot(a, normal) / 6.0, (dot(u[0], normal + normalChange) + dot(a, normalChange)) / 6.0);
}

/// At each renewal, after `measureVolumes`. The predictor is no minimum, so its volume says nothing of the pressure.
@each(walls, chambers.walls) @serial
fn renewChambers(wall: u32, body: u32) {
  if (wall != chambers[body].walls.start || isDone(body)) {
    return;
  }
  if (progress[body].hasSettled != 0u) {
    chambers[body].multiplier = softenedSwelling(chambers[body]);
  }
  chambers[body].softening = stiffenedAfterStalls(chambers[body].leastSoftening, progress[body].stalls);
}

fn softenedSwelling(chamber: Chamber) -> f32 {
  return mix(chamber.multiplier, swellingOf(chamber), chamber.softening);
}

/// On a closed surface, dV/dx is a third of the area vectors of the node's triangles.
@each(walls, chambers.walls)
fn pressureGradient(wall: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let c = walls[wall].corners + bodies[body].nodes.start;
  let gradient = -fluidLaw(body).x / 6.0 * cross(nodeDifference(c.y, c.x), nodeDifference(c.z, c.x));
  let slot = walls[wall].slots + bodies[body].slots.start;
  slots[slot.x].gradient = gradient;
  slots[slot.y].gradient = gradient;
  slots[slot.z].gradient = gradient;
}

@each(walls, chambers.walls) @into(progress.line)
fn pressureCurvature(wall: u32, body: u32) -> Line {
  var line = noLine();
  if (isDone(body)) {
    return line;
  }
  let apex = bodies[body].nodes.start;
  let c = walls[wall].corners + apex;
  let ab = nodeDifference(c.y, c.x);
  let ac = nodeDifference(c.z, c.x);
  let p = nodes[c.x].direction - nodes[apex].direction;
  let pb = nodes[c.y].direction - nodes[c.x].direction;
  let pc = nodes[c.z].direction - nodes[c.x].direction;
  let mean = 0.5 * p + (pb + pc) / 6.0;
  // The first and second derivatives of V along the line.
  let change = vec2f(dot(mean, cross(ab, ac)), dot(mean, cross(pb, ac) + cross(ab, pc)));
  let law = fluidLaw(body);
  line.curvature = -law.x * change.y;
  line.collective = sqrt(law.y) * vec2f(change.x, 0.5 * change.y);
  return line;
}

/// A gas follows Boyle's law down to this share of its volume, and resists no harder below.
const LEAST_GAS_VOLUME = 0.01;

/// h^2 p and -h^2 dp/dV.
fn fluidLaw(body: u32) -> vec2f {
  let chamber = chambers[body];
  let swelling = softenedSwelling(chamber);
  let dilution = select(1.0, 1.0 / max(1.0 + swelling, LEAST_GAS_VOLUME), chamber.isGas != 0u);
  let stiffness = chamber.modulus * dilution;
  let law = vec2f(chamber.pressure - stiffness * swelling, chamber.softening * stiffness * dilution / chamber.restVolume);
  return bodies[body].elasticWeight * law;
}

/// Minus the integral of p from the rest volume, which the first wall reports for all. A constant pressure is a load
/// from outside, and stores nothing.
@each(walls, chambers.walls) @into(energies)
fn pressureEnergy(wall: u32, body: u32) -> f32 {
  let chamber = chambers[body];
  if (wall != chambers[body].walls.start || (chamber.modulus == 0.0 && chamber.isGas == 0u)) {
    return 0.0;
  }
  let swelling = softenedSwelling(chamber);
  var stored = 0.5 * swelling * swelling;
  if (chamber.isGas != 0u) {
    let held = max(swelling, LEAST_GAS_VOLUME - 1.0);
    stored = logarithmRemainder(held) + 0.5 * (swelling - held) * (swelling + held) / LEAST_GAS_VOLUME;
  }
  return chamber.restVolume * (chamber.modulus * stored - chamber.pressure * swelling);
}

/// V / V_rest - 1
fn swellingOf(chamber: Chamber) -> f32 {
  return ((chamber.volume.atStart - chamber.restVolume) + chamber.volume.change) / chamber.restVolume;
}

fn startFrom(apex: u32, node: u32) -> vec3f {
  return (nodes[node].anchor - nodes[apex].anchor) + (nodes[node].start - nodes[apex].start);
}

fn shiftFrom(apex: u32, node: u32) -> vec3f {
  return (nodes[node].offset - nodes[node].start) - (nodes[apex].offset - nodes[apex].start);
}
