// The material of one region of a solid.

import { type Input, isList, type Limits } from '../../check.ts';
import { MATERIAL_MODELS, type MaterialModel, MODEL_CONSTANTS } from '../../materials/models.ts';
import { MATERIAL_LIMITS, type Overlay, parseNeedleResistance } from '../../materials/parse.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { ParsedMesh } from '../../world/parse/mesh.ts';
import { type NodeSpaces, parseNodeSelection } from '../../world/parse/region.ts';
import { fractionalRelaxation } from './tissue/fractional.ts';
import {
  type Fiber,
  type Field,
  MOST_PLAIN_RATIO,
  type Muscle,
  type Plasticity,
  type Porosity,
  type Relaxation,
  type Substance,
} from './tissue/tissue.ts';

/** What a material's regions, directions and arrays refer to. */
export interface MaterialContext {
  mesh: ParsedMesh;
  scale: Vector3;
  spaces: Omit<NodeSpaces, 'world'>;
}

export const SUBSTANCE_FIELDS = [
  'model',
  ...Object.keys(MATERIAL_LIMITS),
  ...MODEL_CONSTANTS.map(({ field }) => field),
  'needleResistance',
  'fibers',
  'muscle',
  'prony',
  'fractional',
  'porosity',
  'plasticity',
];
export const MUSCLE_FIELDS = ['direction', 'stress', 'maxShortening', 'name'];
export const POROSITY_FIELDS = ['permeability', 'fluidModulus', 'fluidFraction', 'drainedModulus', 'outlets'];

const MODULI = MATERIAL_LIMITS.youngsModulus;
const STRESSES = { least: 0, most: MODULI.most };
const TIMES = { above: 0, least: 1e-9, most: 1e9 };
const MOST_MODES = 12;
const MOST_DECADES = 8;

export function parseSubstance(material: Overlay, context: MaterialContext): Substance {
  const field = (name: keyof typeof MATERIAL_LIMITS, fallback: number): Field =>
    parseField(material.member(name).or(fallback), MATERIAL_LIMITS[name], context.mesh);
  const poissonRatio = field('poissonRatio', 0.4);
  const muscle = material.part('muscle', MUSCLE_FIELDS);
  const porosity = material.part('porosity', POROSITY_FIELDS);
  const plasticity = material.part('plasticity', ['yieldStress', 'hardening']);
  return {
    ...parseModel(material),
    youngsModulus: field('youngsModulus', 1e5),
    poissonRatio,
    density: field('density', 1000),
    needleResistance: parseNeedleResistance(material),
    fibers: parseFibers(material.member('fibers').or([]), context),
    muscle: muscle && parseMuscle(muscle, context),
    relaxation: parseRelaxation(material),
    porosity: porosity && parsePorosity(porosity, poissonRatio, context),
    plasticity: plasticity && parsePlasticity(plasticity),
  };
}

function parseModel(material: Overlay): Pick<Substance, 'model' | 'shape'> {
  const models = Object.keys(MATERIAL_MODELS) as MaterialModel[];
  const choice = material.member('model').or('stable-neo-hookean');
  const model = choice.oneOf(...models);
  let shape = 0;
  for (const { model: owner, field, fallback, limits, toShape } of MODEL_CONSTANTS) {
    const input = material.member(field);
    if (owner === model) shape = toShape(input.or(fallback).number(limits));
    // A constant from a lower layer than `model`, such as a preset, is ignored.
    else if (input.given && material.depthOf(field) >= material.depthOf('model'))
      input.fail(`is only for the model '${owner}', and this is '${model}'`);
  }
  return { model, shape };
}

function parseField(input: Input, limits: Limits, { shape }: ParsedMesh): Field {
  if (!isList(input.value)) return input.number(limits);
  const count = shape.elementIndices.length;
  if (input.value.length !== count) input.expected(`one number, or one for each of the ${count} tetrahedra`);
  const field = new Float64Array(count);
  for (const [index, value] of input.numbers(limits).entries()) field[shape.elementIndices[index]] = value;
  return field;
}

/** A fibre is a line of the mesh, so it is scaled with it. */
function parseDirections(input: Input, { mesh: { shape }, scale }: MaterialContext): Float64Array {
  const count = shape.elementIndices.length;
  const isField = isList(input.value) && input.value.length !== 3;
  const given = isField ? input.numbers() : input.direction();
  if (isField && given.length !== 3 * count)
    input.expected(`[x, y, z], or three numbers for each of the ${count} tetrahedra`);
  const directions = new Float64Array(given.length);
  for (let index = 0; index < given.length / 3; index++) {
    const vector = scale.map((factor, axis) => factor * given[3 * index + axis]);
    const length = Math.hypot(...vector);
    if (length === 0) input.fail(`has no length in tetrahedron ${index}; give a direction`);
    const unit = vector.map((value) => value / length);
    directions.set(unit, isField ? 3 * shape.elementIndices[index] : 0);
  }
  return directions;
}

function parseFibers(input: Input, context: MaterialContext): Fiber[] {
  const families = input.items();
  if (families.length > 2) input.expected('one or two families');
  return families.map((family) => {
    const { direction, modulus, tensionOnly } = family.members('direction', 'modulus', 'tensionOnly');
    return {
      direction: parseDirections(direction, context),
      modulus: modulus.number(STRESSES),
      tensionOnly: tensionOnly.or(false).boolean(),
    };
  });
}

function parseMuscle(muscle: Overlay, context: MaterialContext): Muscle {
  return {
    direction: parseDirections(muscle.member('direction'), context),
    stress: muscle.member('stress').number(STRESSES),
    maxShortening: muscle.member('maxShortening').or(0.5).number({ least: 0.01, most: 1 }),
    name: muscle.member('name').optional((name) => name.text()),
  };
}

/** Of the two kinds, the one that is given later counts. */
function parseRelaxation(material: Overlay): Relaxation | undefined {
  const prony = parseProny(material.member('prony').or([]));
  const fractional = material.part('fractional', ['order', 'time', 'elasticShare', 'frequencies']);
  const lead = prony ? material.depthOf('fractional') - material.depthOf('prony') : 1;
  if (!fractional || lead < 0) return prony;
  if (lead === 0) material.member('fractional').fail('cannot go with `prony`; give one of the two');
  const band = fractional.member('frequencies').or([0.01, 100]);
  const [low, high, ...more] = band.numbers(TIMES);
  if (more.length > 0 || !(high > low && high <= 10 ** MOST_DECADES * low))
    band.expected(`a lower and a higher frequency, at most ${MOST_DECADES} decades apart`);
  return fractionalRelaxation({
    order: fractional.member('order').number({ above: 0, below: 1 }),
    time: fractional.member('time').or(1).number(TIMES),
    elasticShare: fractional.member('elasticShare').or(0).number({ least: 0, below: 1 }),
    frequencies: [low, high],
  });
}

function parseProny(input: Input): Relaxation | undefined {
  const items = input.items();
  if (items.length > MOST_MODES) input.expected(`at most ${MOST_MODES} modes`);
  const modes = items.map((item) => {
    const { weight, time } = item.members('weight', 'time');
    return { weight: weight.number({ least: 0 }), time: time.number(TIMES) };
  });
  const total = modes.reduce((sum, { weight }) => sum + weight, 0);
  // Weights that are meant to make 1 may fall short of it by rounding.
  if (total > 1 - 1e-12)
    input.fail(
      `has weights that sum to ${Number(total.toPrecision(6))}; they must sum to less than 1, or no stiffness would last`,
    );
  return total > 0 ? { lasting: 1 - total, dashpot: 0, modes } : undefined;
}

function parsePorosity(porosity: Overlay, poissonRatio: Field, context: MaterialContext): Porosity {
  const drained = porosity.member('drainedModulus');
  const ratios = typeof poissonRatio === 'number' ? [poissonRatio] : poissonRatio;
  if (!drained.given && ratios.some((ratio) => Math.fround(ratio) > Math.fround(MOST_PLAIN_RATIO)))
    drained.fail(
      `is needed with a poissonRatio above ${MOST_PLAIN_RATIO}, at which little could drain; give it, or lower the ratio`,
    );
  return {
    permeability: porosity.member('permeability').number({ least: 0, most: 1e3 }),
    fluidModulus: porosity.member('fluidModulus').number({ ...MODULI, least: 1e-6 }),
    fluidFraction: porosity.member('fluidFraction').or(0.5).number({ least: 0.01, below: 1 }),
    drainedModulus: drained.optional((given) => given.number({ ...MODULI, least: 1e-6 })),
    outlets: parseOutlets(porosity.member('outlets').or('surface'), context),
  };
}

function parseOutlets(input: Input, { mesh: { shape }, spaces }: MaterialContext): Uint32Array {
  if (typeof input.value === 'string') {
    input.oneOf('surface');
    return shape.boundary.nodes;
  }
  if (!isList(input.value) && input.member('space').value === 'world')
    input.member('space').expected("'mesh', since a material goes wherever its body is put");
  const { order, indices } = shape.ordering;
  // An unused node only borrows another's index.
  return parseNodeSelection(input, { ...spaces, world: spaces.mesh })
    .filter((node) => order[indices[node]] === node)
    .map((node) => indices[node]);
}

function parsePlasticity(plasticity: Overlay): Plasticity {
  return {
    yieldStress: plasticity.member('yieldStress').number(MODULI),
    hardening: plasticity.member('hardening').or(0).number(STRESSES),
  };
}
