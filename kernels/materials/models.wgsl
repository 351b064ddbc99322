// The register of material models. Each gives Psi, the stress dPsi/dF and the second derivative of Psi along D and E.
// Those that need the polar decomposition share one, since a software adapter runs every branch.

import package::materials::arap::{arapCurvature, arapEnergy, arapStress};
import package::materials::arruda_boyce::{arrudaBoyceCurvature, arrudaBoyceEnergy, arrudaBoyceStress};
import package::materials::corotational::{corotationalCurvature, corotationalEnergy, corotationalStress};
import package::materials::fixed_corotated::{fixedCorotatedCurvature, fixedCorotatedEnergy, fixedCorotatedStress};
import package::materials::lame::{Lame};
import package::materials::mooney_rivlin::{mooneyRivlinCurvature, mooneyRivlinEnergy, mooneyRivlinStress};
import package::materials::neo_hookean::{neoHookeanCurvature, neoHookeanEnergy, neoHookeanStress};
import package::materials::st_venant_kirchhoff::{
  stVenantKirchhoffCurvature, stVenantKirchhoffEnergy, stVenantKirchhoffStress
};
import package::materials::stable_neo_hookean::{
  stableNeoHookeanCurvature, stableNeoHookeanEnergy, stableNeoHookeanStress
};
import package::math::polar::{polarDecomposition};

const STABLE_NEO_HOOKEAN = 0u;
const NEO_HOOKEAN = 1u;
const ARAP = 2u;
const FIXED_COROTATED = 3u;
const COROTATIONAL = 4u;
const MOONEY_RIVLIN = 5u;
const ARRUDA_BOYCE = 6u;
const ST_VENANT_KIRCHHOFF = 7u;

struct Elasticity {
  model: u32,
  lame: Lame,
  /// The model's own large-strain constant, if it has one.
  shape: f32,
}

fn modelEnergy(elasticity: Elasticity, F: mat3x3f) -> f32 {
  let lame = elasticity.lame;
  switch (elasticity.model) {
    case NEO_HOOKEAN: { return neoHookeanEnergy(lame, F); }
    case ARAP, FIXED_COROTATED, COROTATIONAL: {
      let polar = polarDecomposition(F);
      switch (elasticity.model) {
        case ARAP: { return arapEnergy(lame, F, polar); }
        case FIXED_COROTATED: { return fixedCorotatedEnergy(lame, F, polar); }
        default: { return corotationalEnergy(lame, F, polar); }
      }
    }
    case MOONEY_RIVLIN: { return mooneyRivlinEnergy(lame, elasticity.shape, F); }
    case ARRUDA_BOYCE: { return arrudaBoyceEnergy(lame, elasticity.shape, F); }
    case ST_VENANT_KIRCHHOFF: { return stVenantKirchhoffEnergy(lame, F); }
    default: { return stableNeoHookeanEnergy(lame, F); }
  }
}

fn modelStress(elasticity: Elasticity, F: mat3x3f) -> mat3x3f {
  let lame = elasticity.lame;
  switch (elasticity.model) {
    case NEO_HOOKEAN: { return neoHookeanStress(lame, F); }
    case ARAP, FIXED_COROTATED, COROTATIONAL: {
      let polar = polarDecomposition(F);
      switch (elasticity.model) {
        case ARAP: { return arapStress(lame, F, polar); }
        case FIXED_COROTATED: { return fixedCorotatedStress(lame, F, polar); }
        default: { return corotationalStress(lame, F, polar); }
      }
    }
    case MOONEY_RIVLIN: { return mooneyRivlinStress(lame, elasticity.shape, F); }
    case ARRUDA_BOYCE: { return arrudaBoyceStress(lame, elasticity.shape, F); }
    case ST_VENANT_KIRCHHOFF: { return stVenantKirchhoffStress(lame, F); }
    default: { return stableNeoHookeanStress(lame, F); }
  }
}

fn modelCurvature(elasticity: Elasticity, F: mat3x3f, D: mat3x3f, E: mat3x3f) -> f32 {
  let lame = elasticity.lame;
  switch (elasticity.model) {
    case NEO_HOOKEAN: { return neoHookeanCurvature(lame, F, D, E); }
    case ARAP, FIXED_COROTATED, COROTATIONAL: {
      let polar = polarDecomposition(F);
      switch (elasticity.model) {
        case ARAP: { return arapCurvature(lame, F, polar, D, E); }
        case FIXED_COROTATED: { return fixedCorotatedCurvature(lame, F, polar, D, E); }
        default: { return corotationalCurvature(lame, F, polar, D, E); }
      }
    }
    case MOONEY_RIVLIN: { return mooneyRivlinCurvature(lame, elasticity.shape, F, D, E); }
    case ARRUDA_BOYCE: { return arrudaBoyceCurvature(lame, elasticity.shape, F, D, E); }
    case ST_VENANT_KIRCHHOFF: { return stVenantKirchhoffCurvature(lame, F, D, E); }
    default: { return stableNeoHookeanCurvature(lame, F, D, E); }
  }
}
