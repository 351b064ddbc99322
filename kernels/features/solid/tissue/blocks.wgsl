// Tissue's blocks of the matrix. See `../blocks.wgsl`.

import package::features::solid::blocks::{Moduli, addStringBlocks, stableTangent, withDamping, writeBlocks};
import package::features::solid::solid::{deformationAt, solids, tetrahedra};
import package::features::solid::tissue::fibers::{directedStress, fiberInvariant, fiberLaw, fibers, muscles};
import package::features::solid::tissue::matrix::{keptShare};
import package::features::solid::tissue::nodal_volumes::{hasNodalVolumes, nodalTension, pooledModulus};
import package::features::solid::tissue::plasticity::{plasticInverse};
import package::features::solid::tissue::response::{activeLaw};
import package::features::solid::tissue::simple::{tangents};
import package::features::solid::tissue::tables::{
  elements, indexOf, isPinnedElement, isSimple, rowAt, tetrahedronAt, tissues
};
import package::features::solid::tissue::viscoelasticity::{instantShare};
import package::materials::isochoric::{isochoricFactor};
import package::materials::lame::{Lame};
import package::math::jets::{Law, scaleLaw};
import package::math::matrix::{TINY, cofactor, contract, volumeRatio};
import package::terms::matrix::{wantsBlocks};

@each(elements, solids.elements)
fn tissueBlocks(element: u32, body: u32) {
  if (!wantsBlocks(body)) {
    return;
  }
  if (isPinnedElement(element, body)) {
    return;
  }
  let index = indexOf(element, body);
  let tetrahedron = tetrahedronAt(index, body);
  let F = deformationAt(tetrahedron, body);
  let instant = instantShare(index, body);
  let moduli = withDamping(tissueModuli(element, body, F), elements[element].elasticity.lame, body);
  // Plastic flow has changed the shape at rest.
  let unloading = plasticInverse(index, body);
  writeBlocks(tetrahedron, body, F * unloading, tetrahedra[tetrahedron].restInverse * unloading, moduli);
  let families = tissues[body].fibers.count;
  for (var family = 0u; family < families + tissues[body].muscles.count; family++) {
    var direction: vec3f;
    var law: Law;
    if (family < families) {
      let fiber = fibers[rowAt(tissues[body].fibers, family, index, body)];
      direction = fiber.direction;
      law = scaleLaw(fiberLaw(fiber, fiberInvariant(direction, F)), instant);
    } else {
      let muscle = muscles[tissues[body].muscles.start + index];
      direction = muscle.direction;
      law = activeLaw(muscle, body, F);
    }
    let slope = directedStress(Law(0.0, 1.0, 0.0), direction, F);
    addStringBlocks(tetrahedron, body, law, direction, slope, isochoricFactor(volumeRatio(F)).value);
  }
}

fn tissueModuli(element: u32, body: u32, F: mat3x3f) -> Moduli {
  let index = indexOf(element, body);
  let pooled = pooledModulus(index, body);
  if (isSimple(body)) {
    // The gradient has left its partial derivatives. Along cof F, I1 changes by `rate` for each unit of J.
    let own = tangents[tissues[body].tangents.start + index];
    let rate = 6.0 * volumeRatio(F) / max(contract(cofactor(F), cofactor(F)), TINY);
    let bulk = dot(own.curvatures.xyz, vec3f(rate * rate, 2.0 * rate, 1.0));
    return Moduli(2.0 * own.slopes.x, max(bulk, 0.0) + instantShare(index, body) * pooled, own.slopes.y);
  }
  let mu = elements[element].elasticity.lame.mu;
  // Where it yields, the secant modulus bounds its energy from above (Kachanov 1959). The bulk modulus stays.
  let lost = (1.0 - keptShare(index, body)) * mu;
  var moduli = stableTangent(Lame(mu - lost, elements[element].ownLambda + pooled + (2.0 / 3.0) * lost), F);
  if (hasNodalVolumes(body)) {
    moduli.tension += nodalTension(index, body);
  }
  let instant = instantShare(index, body);
  return Moduli(instant * moduli.mu, instant * moduli.bulk, instant * moduli.tension);
}
