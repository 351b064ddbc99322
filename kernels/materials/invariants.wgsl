// The models that are functions of I1 = F : F and J alone, by their partial derivatives. Then the stress is
// 2 dPsi/dI1 F + dPsi/dJ cof F, and whatever else depends on those two is added in as numbers and not as matrices
// (Marchesseau, Heimann, Chatelin, Willinger and Delingette 2010).

import package::materials::arruda_boyce::{chainLaw};
import package::materials::isochoric::{bulkLaw};
import package::materials::models::{ARRUDA_BOYCE, Elasticity, NEO_HOOKEAN, STABLE_NEO_HOOKEAN};
import package::materials::stable_neo_hookean::{stableLaw};
import package::materials::volume::{logarithmicLaw};
import package::math::jets::{Law};

/// Of Psi, by I1 and by J.
struct Partials {
  i: f32,
  j: f32,
  ii: f32,
  ij: f32,
  jj: f32,
}

/// `c` is the isochoric factor at J. Mooney-Rivlin comes here only if it has no second term.
fn modelPartials(elasticity: Elasticity, I1: f32, J: f32, c: Law) -> Partials {
  let lame = elasticity.lame;
  if (elasticity.model == STABLE_NEO_HOOKEAN || elasticity.model == NEO_HOOKEAN) {
    var volume = stableLaw(lame, J);
    if (elasticity.model == NEO_HOOKEAN) {
      volume = logarithmicLaw(J, lame.mu, lame.lambda);
    }
    return Partials(0.5 * lame.mu, volume.slope, 0.0, 0.0, volume.curvature);
  }
  var shear = Law(0.0, 0.5 * lame.mu, 0.0);
  if (elasticity.model == ARRUDA_BOYCE) {
    shear = chainLaw(lame.mu, elasticity.shape, c.value * I1 - 3.0);
  }
  let bulk = bulkLaw(lame, J);
  // The derivative of c I1 by J.
  let rate = c.slope * I1;
  return Partials(
    shear.slope * c.value,
    shear.slope * rate + bulk.slope,
    shear.curvature * c.value * c.value,
    shear.curvature * c.value * rate + shear.slope * c.slope,
    shear.curvature * rate * rate + shear.slope * c.curvature * I1 + bulk.curvature,
  );
}
