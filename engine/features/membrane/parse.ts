import type { Sheet } from '../../bodies/rest-shape.ts';
import { Input } from '../../check.ts';
import { MATERIAL_LIMITS, Overlay, parseNeedleResistance } from '../../materials/parse.ts';
import { enclosedVolume } from '../../mesh/sheet-topology.ts';
import type { Air } from './drag.ts';
import { MEMBRANE_MODELS, type MembraneMaterial, type MembraneModel } from './material.ts';
import type { Fluid } from './membrane.ts';

const ATMOSPHERE = 101_325;

export function parseMembraneMaterial(input: Input): MembraneMaterial {
  const material = Overlay.of(input, ['model', 'needleResistance', ...Object.keys(MATERIAL_LIMITS)]);
  // A preset's model is a solid's.
  const own = typeof input.value === 'string' ? new Input({}, input.entity, input.field) : input;
  const given = own.member('model').or('neo-hookean');
  const model = given.oneOf(...(Object.keys(MEMBRANE_MODELS) as MembraneModel[]));
  const hasNoContraction = model === 'peridynamic-stretch';
  const read = (field: keyof typeof MATERIAL_LIMITS, fallback: number): number =>
    material.member(field).or(fallback).number(MATERIAL_LIMITS[field]);
  const poissonRatio = read('poissonRatio', hasNoContraction ? 0 : 0.3);
  if (hasNoContraction && poissonRatio !== 0)
    material.member('poissonRatio').expected("0 for the model 'peridynamic-stretch'; use 'neo-hookean' for any other");
  return {
    model,
    youngsModulus: read('youngsModulus', 1e6),
    poissonRatio,
    density: read('density', 1000),
    needleResistance: parseNeedleResistance(material),
  };
}

export function parseFluid(input: Input, sheet: Sheet): Fluid | undefined {
  if (input.value === 0) return undefined;
  const fluid =
    typeof input.value === 'object'
      ? parseContents(input)
      : { pressure: input.number(), modulus: 0, isGas: false, density: 0 };
  if (sheet.borderEdges > 0)
    input.fail(
      `needs a closed surface, and this one has ${sheet.borderEdges} border edges; close its holes or weld its seams`,
    );
  if (!sheet.hasTwoSides || enclosedVolume(sheet.positions, sheet.triangles) <= 0)
    input.fail('needs a surface with an inside; give it some volume at rest');
  return fluid;
}

function parseContents(input: Input): Fluid {
  if (input.member('type').oneOf('gas', 'liquid') === 'gas') {
    const fields = input.members('type', 'pressure', 'ambient');
    const ambient = fields.ambient.or(ATMOSPHERE).number({ least: 0 });
    const pressure = fields.pressure.or(0).number({ least: -ambient });
    return { pressure, modulus: ambient + pressure, isGas: true, density: 0 };
  }
  const fields = input.members('type', 'fill', 'density', 'bulkModulus');
  const fill = fields.fill.or(1).number({ above: 0 });
  const bulkModulus = fields.bulkModulus.or(1e6).number({ above: 0 });
  // p = K (1 - V / (fill V_rest))
  const modulus = bulkModulus / fill;
  const density = fill * fields.density.or(1000).number({ least: 0 });
  return { pressure: bulkModulus - modulus, modulus, isGas: false, density };
}

export function parseAir(input: Input, current: Air = { density: 1.2, wind: [0, 0, 0] }): Air {
  const { density, wind } = input.members('density', 'wind');
  return { density: density.or(current.density).number({ least: 0 }), wind: wind.or(current.wind).vector() };
}
