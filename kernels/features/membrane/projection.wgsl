// The local step of projective peridynamics (Lu, Guo, He and Liu), for the same energy as `stretch.wgsl`. With
// F = U diag(s) W^T, each principal stress splits into P+, which pulls, and P-, which pushes. The global step takes
// P+ implicitly, through the blocks U diag(P+/s) U^T, and P- explicitly.

import package::bodies::bodies::{bodies, settings};
import package::bodies::progress::{isDone};
import package::features::membrane::families::{
  bondGradient, bonds, bondsOf, deformationOf, families, familyWeight, sheets, totalSlope
};
import package::features::membrane::laws::{alongTangents, majorAxis, metric, splitStress, squarePlane};
import package::math::matrix::{unit};
import package::math::symmetric::{addBlocks, directedBlock, isotropicBlock, scaleBlock};
import package::terms::slots::{Slot, liveSlots};

@each(families, sheets.families)
fn projectStretch(family: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let own = bondsOf(family, body);
  let F = deformationOf(own, body);
  families[family].deformation = F;
  let C = metric(F, F);
  let first = majorAxis(C);
  let second = vec2f(-first.y, first.x);
  let stretched = alongTangents(F, first);
  let squeezed = alongTangents(F, second);
  let material = sheets[body].material;
  let split = splitStress(material, vec2f(dot(stretched, stretched), dot(squeezed, squeezed)));
  let net = 0.5 * (split.xy - split.zw);
  let slope = totalSlope(family, body, C, net.x * squarePlane(first) + net.y * squarePlane(second));

  // Along the normal, the paper's virtual bond has a stretch of one.
  let unstretched = splitStress(material, vec2f(1.0)).x;
  let extra = material.mu * sheets[body].damping / settings.timeStep + sheets[body].stabiliser;
  let inPlane = addBlocks(
    directedBlock(0.0, split.x - unstretched, unit(stretched)),
    directedBlock(0.0, split.y - unstretched, unit(squeezed)),
  );
  let block = scaleBlock(addBlocks(isotropicBlock(unstretched + extra), inPlane), familyWeight(family, body));

  let firstSlot = bodies[body].liveSlots.start;
  var reaction = vec3f(0.0);
  for (var bond = own.start + 1u; bond < own.start + own.count; bond++) {
    let gradient = bondGradient(family, bond, body, F, slope);
    let G = bonds[bond].weight;
    liveSlots[firstSlot + bonds[bond].slot] = Slot(gradient, scaleBlock(block, dot(G, G)));
    reaction -= gradient;
  }
  let origin = bonds[own.start];
  liveSlots[firstSlot + origin.slot] = Slot(reaction, scaleBlock(block, dot(origin.weight, origin.weight)));
}
