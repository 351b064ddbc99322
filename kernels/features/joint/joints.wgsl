// Joints between rigid bodies, as stiff springs on the constraint rows of Zhou, Arivoli and Negrut 2026. Each body
// carries a frame whose x axis is the joint's. A joint constrains their origins (fully or across the axis) and their
// rotations (fully, across the axis or not at all). Limits and a motor act on one remaining coordinate.

import package::bodies::bodies::{bodies, nodes, settings};
import package::bodies::progress::{Line, isDone, loadedLine, noLine, progress};
import package::bodies::reduced::{frames};
import package::collision::neighbours::{unite};
import package::compute::tables::{NONE};
import package::features::rigid::assemblies::{Coupling, members};
import package::features::rigid::loads::{Load, addPull, loads, roundingOf};
import package::features::rigid::rigid::{Place, isUnfinishedRigid, placeDifference, rigidPlace, rigids};
import package::math::matrix::{TINY, unit};
import package::math::rotation::{PI, angleOf, compose, inverted, rotate, turnBetween};
import package::math::screw::{Twist, Wrench, motionAt};
import package::math::symmetric::{addBlocks, blockMatrix, directedBlock, isotropicBlock};
import package::terms::saturation::{Spring, springCurvature, springSecant};

const BALL = 0u;
const HINGE = 1u;
const SLIDER = 2u;
const WELD = 3u;
const TROCAR = 4u;

/// A frame fixed in a rigid body, or in the world if the body is NONE. The first end always has a body.
struct JointEnd {
  body: u32,
  place: vec3f,
  rotation: vec4f,
}

struct Motor {
  spring: Spring,
  /// The coordinate to which it pulls in this step. With `keepsSpeed` this moves on by `speed`.
  goal: f32,
  speed: f32,
  keepsSpeed: u32,
  /// Without `keepsSpeed`: the target, the last step's target, and how far the target moved in that step.
  wanted: f32,
  previous: f32,
  pace: f32,
}

/// Joints belong to no body, and any row may be free.
struct Joint {
  kind: u32,
  first: JointEnd,
  second: JointEnd,
  /// For each end, its body's next end or NONE. An end's number is twice its joint's row, plus 1 for the second.
  next: vec2u,
  /// The body that hangs from its parent by this joint, or NONE if it closes a loop or is fixed to the world.
  child: u32,
  /// k in N/m, or 0 if the row is free. Against turning it is k lever^2.
  stiffness: f32,
  lever: f32,
  limits: vec2f,
  motor: Motor,
  /// The angle or travel at the end of the last step, and now.
  before: f32,
  coordinate: f32,
  /// With respect to the first body's twist about the second frame's origin, and the twist that raises the coordinate.
  gradient: Wrench,
  rising: Twist,
  /// Without the motor. The arms are the first body's and the second's.
  spring: Coupling,
}

struct JointCount {
  rows: u32,
}

var<storage, read_write> jointCount: JointCount;
var<storage, read_write> joints: array<Joint>;
/// For each body, its first end or NONE.
var<storage, read_write> firstJoints: array<u32>;

@each(joints, jointCount.rows) @serial
fn connectJoints(joint: u32) {
  if (joints[joint].stiffness > 0.0 && joints[joint].second.body != NONE) {
    unite(joints[joint].first.body, joints[joint].second.body);
  }
}

@each(joints, jointCount.rows) @serial
fn jointGradient(row: u32) {
  let joint = joints[row];
  if (joint.stiffness == 0.0 || isDone(joint.first.body)) {
    return;
  }
  let first = frameOf(joint.first);
  let second = frameOf(joint.second);
  let d = placeDifference(first.origin, second.origin);
  let slides = joint.kind == SLIDER || joint.kind == TROCAR;
  let k = settings.loadWeight * joint.stiffness;
  let turning = k * joint.lever * joint.lever;
  let tilt = cross(second.axis, first.axis);

  var spring = Coupling(directedBlock(k, select(0.0, -k, slides), first.axis), isotropicBlock(0.0), first.arm - d, second.arm);
  // The block times d would leave a rounding of all the travel along the axis, where only inertia resists it.
  var gradient = Wrench(k * select(d, cross(cross(first.axis, d), first.axis), slides), vec3f(0.0));
  if (joint.kind == HINGE) {
    spring.angular = directedBlock(turning, -turning, first.axis);
    gradient.torque = turning * tilt;
  } else if (joint.kind == SLIDER || joint.kind == WELD) {
    spring.angular = isotropicBlock(turning);
    gradient.torque = turning * turnBetween(second.rotation, first.rotation);
  }

  var coordinate = 0.0;
  var rising = Twist();
  if (slides) {
    coordinate = dot(d, first.axis);
    rising.linear = first.axis;
  } else if (joint.kind == HINGE) {
    let relative = compose(inverted(second.rotation), first.rotation);
    let angle = 2.0 * angleOf(relative.x, relative.w);
    coordinate = angle + 2.0 * PI * round((joint.before - angle) / (2.0 * PI));
    rising.angular = first.axis;
  } else if (joint.kind == BALL) {
    coordinate = angleOf(length(tilt), dot(second.axis, first.axis));
    rising.angular = unit(tilt);
  }
  let excess = coordinate - clamp(coordinate, joint.limits.x, joint.limits.y);
  let stop = select(0.0, select(turning, k, slides), excess != 0.0);
  if (joint.kind == BALL) {
    // The cone curves, which stiffens the swing across it.
    let across = stop * excess / (coordinate + TINY);
    spring.angular = directedBlock(0.0, across, cross(first.axis, rising.angular));
  }
  let miss = motorMiss(joint.motor, coordinate);
  let effort = stop * excess + springSecant(joint.motor.spring, abs(miss)) * miss;
  joints[row].coordinate = coordinate;
  joints[row].rising = rising;
  joints[row].gradient = Wrench(gradient.force + effort * rising.linear, gradient.torque + effort * rising.angular);
  joints[row].spring = stiffened(spring, stop, rising);
}

/// The Hessian of a joint in its assembly's tree goes to the child's coupling, and any other's to both diagonals.
@each(nodes, bodies.nodes) @into(loads) @serial
fn jointLoad(node: u32, body: u32) -> Load {
  var load = Load();
  if (!isUnfinishedRigid(body)) {
    return load;
  }
  var end = select(NONE, firstJoints[body], node == bodies[body].nodes.start);
  while (end != NONE) {
    let joint = joints[end >> 1u];
    let isFirst = (end & 1u) == 0u;
    let side = select(-1.0, 1.0, isFirst);
    let motor = springSecant(joint.motor.spring, abs(motorMiss(joint.motor, joint.coordinate)));
    var spring = stiffened(joint.spring, motor, joint.rising);
    if (!isFirst) {
      spring = Coupling(spring.linear, spring.angular, spring.parentArm, spring.arm);
    }
    if (joint.child == body) {
      members[body].coupling = spring;
    }
    if (joint.child != NONE) {
      spring.linear = isotropicBlock(0.0);
      spring.angular = isotropicBlock(0.0);
    }
    load = addPull(load, spring.linear, side * joint.gradient.force, spring.arm);
    load.system.matrix.angular += blockMatrix(spring.angular);
    load.system.wrench.torque += side * joint.gradient.torque;
    load.size += length(joint.gradient.torque) / rigids[body].reach;
    let arms = length(spring.arm) + length(spring.parentArm) + joint.lever;
    load.rounding += roundingOf(settings.loadWeight * joint.stiffness, arms);
    load.arm = max(load.arm, joint.lever);
    end = select(joint.next.y, joint.next.x, isFirst);
  }
  return load;
}

/// Each joint is counted at its first end.
@each(nodes, bodies.nodes) @into(progress.line) @serial
fn jointCurvature(node: u32, body: u32) -> Line {
  if (!isUnfinishedRigid(body)) {
    return noLine();
  }
  var curvature = 0.0;
  var end = select(NONE, firstJoints[body], node == bodies[body].nodes.start);
  while (end != NONE) {
    let joint = joints[end >> 1u];
    let isFirst = (end & 1u) == 0u;
    if (isFirst) {
      let own = frames[body].direction;
      var q = Twist(motionAt(own, joint.spring.arm), own.angular);
      if (joint.second.body != NONE) {
        let other = frames[joint.second.body].direction;
        q = Twist(q.linear - motionAt(other, joint.spring.parentArm), q.angular - other.angular);
      }
      let rise = dot(q.linear, joint.rising.linear) + dot(q.angular, joint.rising.angular);
      let miss = motorMiss(joint.motor, joint.coordinate);
      curvature += dot(q.linear, blockMatrix(joint.spring.linear) * q.linear)
        + dot(q.angular, blockMatrix(joint.spring.angular) * q.angular)
        + springCurvature(joint.motor.spring, vec3f(miss, 0.0, 0.0), vec3f(rise, 0.0, 0.0));
    }
    end = select(joint.next.y, joint.next.x, isFirst);
  }
  return loadedLine(curvature);
}

/// A blocked motor lets its goal slip, so that it does not rush to catch up when it comes free.
@each(joints, jointCount.rows) @serial
fn finishJoints(row: u32) {
  let coordinate = joints[row].coordinate;
  let motor = joints[row].motor;
  joints[row].before = coordinate;
  joints[row].motor.previous = motor.wanted;
  joints[row].motor.pace = motor.wanted - motor.previous;
  if (motor.keepsSpeed != 0u) {
    joints[row].motor.goal = coordinate - clamp(motorMiss(motor, coordinate), -motor.spring.reach, motor.spring.reach);
  }
}

fn motorMiss(motor: Motor, coordinate: f32) -> f32 {
  return coordinate - (motor.goal + settings.timeStep * motor.speed);
}

fn stiffened(spring: Coupling, stiffness: f32, along: Twist) -> Coupling {
  return Coupling(
    addBlocks(spring.linear, directedBlock(0.0, stiffness, along.linear)),
    addBlocks(spring.angular, directedBlock(0.0, stiffness, along.angular)), spring.arm, spring.parentArm,
  );
}

struct Frame {
  origin: Place,
  arm: vec3f,
  rotation: vec4f,
  axis: vec3f,
}

fn frameOf(end: JointEnd) -> Frame {
  var frame = Frame(Place(end.place, vec3f(0.0)), vec3f(0.0), end.rotation, vec3f(0.0));
  if (end.body != NONE) {
    frame.arm = rotate(rigids[end.body].rotation, end.place);
    frame.origin = rigidPlace(end.body, frame.arm);
    frame.rotation = compose(rigids[end.body].rotation, end.rotation);
  }
  frame.axis = rotate(frame.rotation, vec3f(1.0, 0.0, 0.0));
  return frame;
}
