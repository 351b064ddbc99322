// The local step of projective peridynamics (Lu, Guo, He and Liu), for the same energy as `stretch.wgsl`. With
// F = U diag(s) W^T, each principal stress splits into P+, which pulls, and P-, which pushes. The global step takes
// P+ implicitly, through the blocks (G_a . G_b) U diag(P+/s) U^T, and P- explicitly.

import package::bodies::bodies::{settings};
import package::bodies::progress::{isDone};
import package::features::membrane::blocks::{TURNING};
import package::features::membrane::families::{
  bonds, bondsOf, deformationOf, families, familyCouplings, familyWeight, sheets
};
import package::features::membrane::laws::{Tangents, alongTangents, lawAt, majorAxis, metric, splitStress, squarePlane};
import package::features::membrane::stretch::{writeForceState};
import package::math::matrix::{unit};
import package::math::symmetric::{addBlocks, blockMatrix, directedBlock};
import package::terms::matrix::{wantsBlocks, writeCoupling};

/// The first principal axis in the plane at rest, F along it and across it, and (P+, P-) over the stretch for each.
struct Projection {
  axis: vec2f,
  principal: Tangents,
  split: vec4f,
}

fn project(F: Tangents, body: u32) -> Projection {
  let axis = majorAxis(metric(F, F));
  let principal = Tangents(alongTangents(F, axis), alongTangents(F, vec2f(-axis.y, axis.x)));
  return Projection(axis, principal, splitStress(sheets[body].material, metric(principal, principal).xy));
}

@each(families, sheets.families)
fn projectStretch(family: u32, body: u32) {
  if (isDone(body)) {
    return;
  }
  let F = deformationOf(family, body);
  let local = project(F, body);
  let net = 0.5 * (local.split.xy - local.split.zw);
  let elastic = net.x * squarePlane(local.axis) + net.y * squarePlane(vec2f(-local.axis.y, local.axis.x));
  writeForceState(family, body, F, lawAt(sheets[body].material, metric(F, F)), elastic);
}

/// The paper gives the normal a virtual bond as stiff as the others. The coarse solve would then take a fold for a
/// stretch, so here the normal has only the tension, and the allowance for turning.
@each(families, sheets.families)
fn projectBlocks(family: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  let own = bondsOf(family, body);
  let local = project(families[family].deformation, body);
  let mu = sheets[body].material.mu;
  let pulls = local.split.xy + mu * sheets[body].damping / settings.timeStep + sheets[body].stabiliser;
  let across = max(local.split.x - local.split.z, 0.0) + TURNING * mu;
  let block = addBlocks(
    directedBlock(across, pulls.x, unit(local.principal.u)), directedBlock(0.0, pulls.y, unit(local.principal.v))
  );
  var slot = sheets[body].familyCouplings.start + families[family].couplings;
  for (var second = own.start + 1u; second < own.start + own.count; second++) {
    for (var first = own.start; first < second; first++) {
      let share = familyWeight(family, body) * dot(bonds[first].weight, bonds[second].weight);
      writeCoupling(familyCouplings[slot], body, share * blockMatrix(block));
      slot++;
    }
  }
}
