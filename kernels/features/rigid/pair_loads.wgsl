// Carries the forces of contact from a rigid body's surface to its load.

import package::bodies::bodies::{bodies};
import package::bodies::surface::{vertices};
import package::features::rigid::loads::{Load, loads, roundingOf};
import package::features::rigid::rigid::{Place, isUnfinishedRigid, placeDifference, rigidPlace, rigids, strainAt};
import package::math::matrix::{unit};
import package::math::screw::{addAt, pointSystem};
import package::math::symmetric::{blockMatrix, scaleBlock};
import package::terms::pair_slots::{firstPairSlots, leverOf, pairBlocks, pairSlots};

/// A rigid body takes each pair's block at the point of contact. Placed at the corners of a large face, the blocks
/// would add a false stiffness against turning.
@each(vertices, bodies.vertices) @into(loads) @serial
fn pairLoad(vertex: u32, body: u32) -> Load {
  var load = Load();
  if (!isUnfinishedRigid(body)) {
    return load;
  }
  for (var index = firstPairSlots[vertex]; index < firstPairSlots[vertex + 1u]; index++) {
    let slot = pairSlots[index].sorted;
    let row = slot >> 2u;
    let share = pairSlots[slot].gradient;
    let block = scaleBlock(pairBlocks[row].block, share.w);
    if (all(block.diagonal == vec3f(0.0))) {
      continue;
    }
    var point = vec3f(0.0);
    for (var corner = 4u * row; corner < 4u * row + 4u; corner++) {
      if (vertices[pairSlots[corner].vertex].body == body) {
        point += pairSlots[corner].gradient.w * armTo(pairSlots[corner].vertex, body);
      }
    }
    var part = pointSystem(blockMatrix(block), share.xyz);
    part.wrench.torque = cross(armTo(vertex, body) - point, share.xyz);
    load.system = addAt(load.system, part, point + leverOf(row, vertex));
    let closeness = pairBlocks[row].closeness;
    let stiffness = dot(block.diagonal, vec3f(1.0));
    let easing = 3.0 / max(closeness.y, 3.0);
    let strain = strainAt(body, point);
    load.grip += easing * easing * easing * stiffness;
    load.straining += dot(strain, share.xyz);
    load.crowding = max(load.crowding, -dot(strain, unit(share.xyz)) * closeness.x);
    load.closeness = max(load.closeness, closeness);
    // Vertices move by small increments, so only a round body's turn rounds by much.
    load.rounding += roundingOf(stiffness, vertices[vertex].radius + 0.02 * rigids[body].reach);
    load.size += length(share.xyz);
  }
  return load;
}

fn armTo(vertex: u32, body: u32) -> vec3f {
  return placeDifference(Place(vertices[vertex].anchor, vertices[vertex].offset), rigidPlace(body, vec3f(0.0)));
}
