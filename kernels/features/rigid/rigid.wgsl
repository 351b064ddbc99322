// A rigid body is an affine body (Lan, Kaufman, Li, Jiang and Yang 2022): its surface is a blend of four nodes, so it
// moves along straight lines like any other. The nodes are alternate corners of a box whose half-sides are the radii
// of gyration, and with a quarter of the mass each they have exactly the body's inertia.

import package::bodies::bodies::{bodies, nodes};
import package::bodies::progress::{isDone};
import package::compute::tables::{Range};
import package::math::matrix::{diagonalMatrix};
import package::math::polar::{polarDecomposition};
import package::math::rotation::{quaternionOf, rotate, rotationMatrix};
import package::math::screw::{Twist, Wrench};

/// One row for each body. Its frame is that of its principal axes, about its centre of mass.
struct Rigid {
  /// Its four nodes. Empty if the body is asleep or not rigid.
  nodes: Range,
  /// The root mean square distance of its mass from each principal plane.
  radii: vec3f,
  /// From the centre to the farthest point of the surface.
  reach: f32,
  /// From the centre to the farthest vertex.
  span: f32,
  /// The greatest turn that the predictor takes, in radians.
  mostPredictedTurn: f32,
  /// The centre is measured from the first node's anchor.
  center: vec3f,
  rotation: vec4f,
  /// Its move in this round, which the nodes make only at the round's end.
  shift: vec3f,
  turn: vec4f,
  /// Its move in the last round.
  lastMove: Twist,
  /// The `travel` of the safe point.
  safeTravel: Twist,
}

var<storage, read_write> rigids: array<Rigid>;

fn isRigid(body: u32) -> bool {
  return rigids[body].nodes.count > 0u;
}

fn isUnfinishedRigid(body: u32) -> bool {
  return isRigid(body) && !isDone(body);
}

/// An affine field over the body: its value at the centre, and its change over each radius.
struct Affine {
  mean: vec3f,
  axes: mat3x3f,
}

fn affineFrom(a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> Affine {
  return Affine(0.25 * ((a + b) + (c + d)), 0.25 * mat3x3f((a - c) + (b - d), (a - b) + (c - d), (a - b) + (d - c)));
}

fn affineAt(field: Affine, corner: u32) -> vec3f {
  return field.mean + field.axes * select(vec3f(-1.0), vec3f(1.0), (vec3u(3u, 5u, 9u) & vec3u(1u << corner)) != vec3u(0u));
}

/// Where the nodes are, from the first one's anchor. Anchors and offsets are subtracted separately.
fn placement(body: u32) -> Affine {
  let n = bodies[body].nodes.start;
  let origin = nodes[n].anchor;
  let coarse = affineFrom(
    vec3f(0.0), nodes[n + 1u].anchor - origin, nodes[n + 2u].anchor - origin, nodes[n + 3u].anchor - origin
  );
  let fine = affineFrom(nodes[n].offset, nodes[n + 1u].offset, nodes[n + 2u].offset, nodes[n + 3u].offset);
  return Affine(coarse.mean + fine.mean, coarse.axes + fine.axes);
}

/// The radii along the axes of a rotation.
fn rigidAxes(body: u32, rotation: vec4f) -> mat3x3f {
  return rotationMatrix(rotation) * diagonalMatrix(rigids[body].radii);
}

fn twistField(body: u32, twist: Twist) -> Affine {
  let axes = rigidAxes(body, rigids[body].rotation);
  let w = twist.angular;
  return Affine(twist.linear, mat3x3f(cross(w, axes[0]), cross(w, axes[1]), cross(w, axes[2])));
}

/// The twist that is nearest to a field, by mass.
fn rigidPart(body: u32, field: Affine) -> Twist {
  let U = transpose(rotationMatrix(rigids[body].rotation)) * field.axes * diagonalMatrix(rigids[body].radii);
  let momentum = vec3f(U[1].z - U[2].y, U[2].x - U[0].z, U[0].y - U[1].x);
  return Twist(field.mean, rotate(rigids[body].rotation, momentum / gyration(body)));
}

/// The principal moments of inertia over the mass.
fn gyration(body: u32) -> vec3f {
  let squares = rigids[body].radii * rigids[body].radii;
  return squares.yzx + squares.zxy;
}

fn inertiaTensor(body: u32) -> mat3x3f {
  let R = rotationMatrix(rigids[body].rotation);
  return R * diagonalMatrix(bodies[body].mass * gyration(body)) * transpose(R);
}

fn locate(body: u32) {
  let field = placement(body);
  rigids[body].center = field.mean;
  rigids[body].rotation = quaternionOf(polarDecomposition(field.axes * diagonalMatrix(1.0 / rigids[body].radii)).rotation);
}

/// A point in the world, split like a node's position.
struct Place {
  anchor: vec3f,
  offset: vec3f,
}

fn placeDifference(a: Place, b: Place) -> vec3f {
  return (a.anchor - b.anchor) + (a.offset - b.offset);
}

fn rigidPlace(body: u32, arm: vec3f) -> Place {
  return Place(nodes[bodies[body].nodes.start].anchor, rigids[body].center + arm);
}

fn momentumOf(body: u32, twist: Twist) -> Wrench {
  return Wrench(bodies[body].mass * twist.linear, inertiaTensor(body) * twist.angular);
}

fn roundMove(body: u32) -> Twist {
  return Twist(rigids[body].shift, 2.0 * rigids[body].turn.xyz);
}
