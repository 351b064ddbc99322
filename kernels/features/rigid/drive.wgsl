// The springs that pull a driven body's centre and rotation to a target, each up to a limit (Huber's energy).

import package::bodies::bodies::{bodies, counts, nodes};
import package::bodies::progress::{Line, isDone, loadedLine, noLine, progress};
import package::bodies::reduced::{frames};
import package::features::rigid::aiming::{approach, coasting, lead, steady};
import package::features::rigid::loads::{Load, loads, roundingOf};
import package::features::rigid::rigid::{Place, gyration, inertiaTensor, isRigid, placeDifference, rigidPlace, rigids};
import package::math::matrix::{diagonalMatrix, unit};
import package::math::rotation::{compose, inverted, rotate, rotationBy, turnBetween};
import package::math::screw::{Twist, Wrench};
import package::terms::saturation::{Spring, springCurvature, springSecant};

struct Target {
  center: vec3f,
  rotation: vec4f,
}

/// One row for each body. The limits are zero unless it is driven.
struct Drive {
  linear: Spring,
  angular: Spring,
  wanted: Target,
  /// The target in the last step, and how far it had moved since the one before.
  previous: Target,
  pace: Twist,
  /// Where the springs pull in this step: a travel, and a rotation.
  shift: vec3f,
  rotation: vec4f,
}

var<storage, read_write> drives: array<Drive>;

@each(bodies, counts.bodies) @serial
fn aimDrives(body: u32) {
  if (!isDriven(body)) {
    return;
  }
  let drive = drives[body];
  let latest = paceOf(drive);
  let pace = Twist(steady(latest.linear, drive.pace.linear), steady(latest.angular, drive.pace.angular));
  let own = coasting(body);
  let mass = bodies[body].mass;
  let rotation = rigids[body].rotation;

  let slip = own.linear - pace.linear;
  let toGoal = placeDifference(Place(drive.wanted.center, vec3f(0.0)), rigidPlace(body, vec3f(0.0)));
  drives[body].shift = approach(toGoal - lead(drive.linear, vec3f(mass)) * slip, pace.linear, drive.linear, mass);

  let spin = rotate(inverted(rotation), own.angular - pace.angular);
  // Axis by axis, since damping that suits a shaft's swing would destabilise its roll.
  let damping = rotate(rotation, lead(drive.angular, mass * gyration(body)) * spin);
  let turn = turnBetween(rotation, drive.wanted.rotation) - damping;
  let moment = dot(unit(turn), inertiaTensor(body) * unit(turn));
  drives[body].rotation = compose(rotationBy(approach(turn, pace.angular, drive.angular, moment)), rotation);
}

fn paceOf(drive: Drive) -> Twist {
  return Twist(drive.wanted.center - drive.previous.center, turnBetween(drive.previous.rotation, drive.wanted.rotation));
}

@each(nodes, bodies.nodes) @into(loads) @serial
fn driveLoad(node: u32, body: u32) -> Load {
  var load = Load();
  if (!isDriven(body) || isDone(body)) {
    return load;
  }
  if (node == bodies[body].nodes.start) {
    let miss = missOf(body);
    let linear = springSecant(drives[body].linear, length(miss.linear));
    let angular = springSecant(drives[body].angular, length(miss.angular));
    let reach = rigids[body].reach;
    load.system.matrix.linear = diagonalMatrix(vec3f(linear));
    load.system.matrix.angular = diagonalMatrix(vec3f(angular));
    load.system.wrench = Wrench(linear * miss.linear, angular * miss.angular);
    load.size = linear * length(miss.linear) + angular * length(miss.angular) / reach;
    load.rounding = roundingOf(linear + angular / (reach * reach), reach);
  }
  return load;
}

@each(nodes, bodies.nodes) @into(progress.line) @serial
fn driveCurvature(node: u32, body: u32) -> Line {
  if (!isDriven(body) || isDone(body)) {
    return noLine();
  }
  if (node != bodies[body].nodes.start) {
    return noLine();
  }
  let miss = missOf(body);
  let p = frames[body].direction;
  return loadedLine(
    springCurvature(drives[body].linear, miss.linear, p.linear)
      + springCurvature(drives[body].angular, miss.angular, p.angular)
  );
}

@each(bodies, counts.bodies) @serial
fn finishDrives(body: u32) {
  if (isDriven(body)) {
    drives[body].pace = paceOf(drives[body]);
    drives[body].previous = drives[body].wanted;
  }
}

fn isDriven(body: u32) -> bool {
  return isRigid(body) && drives[body].linear.reach > 0.0;
}

fn missOf(body: u32) -> Twist {
  return Twist(frames[body].travel.linear - drives[body].shift, turnBetween(drives[body].rotation, rigids[body].rotation));
}
