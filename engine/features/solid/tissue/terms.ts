import type { BodyRows } from '../../../bodies/storage.ts';
import type { Column } from '../../../compute/backend.ts';
import { constants, tables } from '../../../compute/generated/layout.ts';
import { run } from '../../../compute/program.ts';
import { allocateRows, writeRow } from '../../../compute/rows.ts';
import { MATERIAL_MODELS } from '../../../materials/models.ts';
import type { Term } from '../../../terms/term.ts';
import { addElasticStiffness } from '../elasticity.ts';
import { runsToSum } from '../patching.ts';
import {
  instantShare,
  isSimple,
  type LayerTable,
  layerCounts,
  modesOf,
  moduliAt,
  ownLambdaOf,
  tissueOf,
} from './constants.ts';
import { tissueMemory } from './memory.ts';
import { nodalVolumes } from './nodal-volumes.ts';
import { type Fiber, muscleNames, runsOf, type Substance, type Tissue } from './tissue.ts';

const { averages, elements, fibers, muscles, recalls, splits, tissues, yields } = tables;

const COPY_ELEMENTS = [run(0, 'copyElements')];

/** A solid's elements, where it is not of one plain material. They use the slots and tetrahedra of `elasticity`. */
export const tissue: Term = {
  name: 'tissue',
  kernels: {
    prepare: 'prepareTissue',
    blocks: 'tissueBlocks',
    curvature: 'sumTissueLines',
    afterFinish: 'ageTissues',
    energy: 'tissueEnergy',
  },
  isNeededBy: (body) => tissueOf(body) !== undefined,

  addStiffness(body, timeStep, effectiveStiffnesses, patch) {
    const solid = tissueOf(body);
    if (!solid) return;
    const { material } = solid;
    const shares = material.substances.map((substance) => instantShare(substance, timeStep));
    for (const span of runsToSum(solid, patch)) {
      const moduli = moduliAt(material, span.first);
      const region = material.regions[span.first];
      // A node's diagonal holds a third of its block along a fibre, and a third of its shape gradient lies along one.
      const reinforcement = (4 / 9) * fiberModulus(material.substances[region]);
      const lambda = ownLambdaOf(moduli) + constants.NODAL_SHARE * moduli.softened;
      const modulus = moduli.mu + (lambda + moduli.mu) / 3 + reinforcement;
      addElasticStiffness(solid, span, timeStep ** 2 * shares[region] * modulus, effectiveStiffnesses);
    }
  },

  upload(bodyRows, body, { timeStep, patch }) {
    const solid = tissueOf(body);
    if (!solid) return;
    const { material, room, volumes } = solid;
    const { backend } = bodyRows.storage;
    const stride = room ?? volumes.length;
    bodyRows.mirror('tissues', 'bodies');
    bodyRows.claim(tables.solids.elements, volumes.length, room);
    writeRow(backend, tissues.stride, bodyRows.row, stride);
    for (const [table, count] of Object.entries(layerCounts(material)) as [LayerTable, number][]) {
      if (count === 0) continue;
      const start = bodyRows.take(table, count * stride, room && count * room);
      writeRow(backend, tissues[table], bodyRows.row, { start, count });
    }
    const channels = muscleNames(material).length;
    if (channels > 0) writeRow(backend, tissues.activations, bodyRows.row, bodyRows.take('activations', channels));
    if (patch) {
      bodyRows.storage.fit('elementCopies', patch.rows.length);
      return;
    }
    const fill = fillerFor(bodyRows, material, stride);
    uploadMatrix(fill, material);
    uploadFibers(fill, material);
    uploadRelaxation(fill, material, timeStep);
  },

  inherit({ storage: { backend }, row }, body, { rows, sources }) {
    if (!tissueOf(body) || rows.length === 0) return;
    writeRow(backend, tables.copying, 0, { body: row, count: rows.length });
    backend.write(tables.elementCopies.index, 0, rows);
    backend.write(tables.elementCopies.source, 0, sources);
    // A back end that fails stays failed, so the next step reports it.
    backend.submit(COPY_ELEMENTS).catch(() => {});
  },

  memory: tissueMemory,
  /** A level for each of `muscleNames`. */
  control: (levels: number[], _scene, deviceBody) =>
    deviceBody?.bodyRows.write(tables.activations, Float32Array.from(levels)),

  stresses({ body, bodyRows: { storage } }) {
    const solid = tissueOf(body);
    if (!solid) return undefined;
    storage.fit('energies', storage.allocator('bodies').end);
    // The nodal volumes' energy kernel also stores their strains.
    const strains = nodalVolumes.isNeededBy?.(body) ? [run(0, 'surveySwelling'), run(0, 'nodalVolumeEnergy')] : [];
    return { count: solid.volumes.length, program: [...strains, run(0, 'measureTissue')] };
  },
};

/** Tissue's gradient and curvature, by the fast path or the general one. */
export const simpleTissue: Term = iterations('simpleTissue', true, {
  gather: 'simpleTissueGradient',
  beforeCurvature: 'measureSimpleTissueLines',
});
export const generalTissue: Term = iterations('generalTissue', false, {
  gather: 'tissueGradient',
  beforeCurvature: 'measureTissueLines',
});

function iterations(name: string, servesSimple: boolean, kernels: Term['kernels']): Term {
  return {
    name,
    kernels,
    isNeededBy(body) {
      const solid = tissueOf(body);
      return solid !== undefined && isSimple(solid.material) === servesSimple;
    },
  };
}

/** Updates what viscous and plastic elements remember. */
export const hysteresis: Term = {
  name: 'hysteresis',
  kernels: { finish: 'finishTissue' },
  isNeededBy: (body) => tissueOf(body)?.material.substances.some((own) => own.relaxation || own.plasticity) ?? false,
};

/** Writes a column for each element in each of the body's layers, if it has any. What is left out is zero. */
type Filler = (
  column: Column,
  read: (substance: Substance, element: number, layer: number) => number | ArrayLike<number> | undefined,
) => void;

function fillerFor(bodyRows: BodyRows, material: Tissue, stride: number): Filler {
  const { substances, regions } = material;
  const runs = runsOf(material);
  return (column, read) => {
    const { count } = bodyRows.range(column.table as LayerTable);
    const data = allocateRows(column, count);
    const width = column.components;
    for (let layer = 0; layer < count / stride; layer++)
      for (const span of runs) {
        const value = read(substances[regions[span.first]], span.first, layer) ?? 0;
        const first = width * (layer * stride + span.first);
        const end = width * (layer * stride + span.end);
        if (typeof value !== 'number') for (let at = first; at < end; at += width) data.set(value, at);
        else if (width === 1) data.fill(value, first, end);
        else for (let at = first; at < end; at += width) data[at] = value;
      }
    bodyRows.write(column, data);
  };
}

/** A skeleton that is as stiff as its fluid would count as compacted at rest. */
const MOST_COMPACTION = 0.5;

function uploadMatrix(fill: Filler, material: Tissue): void {
  fill(elements.elasticity.model, ({ model }) => MATERIAL_MODELS[model]);
  fill(elements.elasticity.shape, ({ shape }) => shape);
  fill(elements.elasticity.lame.mu, (_, element) => moduliAt(material, element).mu);
  fill(elements.elasticity.lame.lambda, (_, element) => moduliAt(material, element).lambda);
  fill(elements.ownLambda, (_, element) => ownLambdaOf(moduliAt(material, element)));
  fill(splits.bulkModulus, (_, element) => moduliAt(material, element).bulk);
  fill(splits.fluidFraction, ({ porosity }) => porosity?.fluidFraction);
  // There the skeleton's slope has risen to the fluid's modulus.
  fill(
    splits.compaction,
    ({ porosity }, element) =>
      porosity && Math.min(moduliAt(material, element).bulk / porosity.fluidModulus, MOST_COMPACTION),
  );
  fill(yields.stress, ({ plasticity }) => plasticity?.yieldStress ?? constants.HUGE);
  fill(yields.hardening, ({ plasticity }) => plasticity?.hardening);
}

function uploadFibers(fill: Filler, material: Tissue): void {
  const directionAt = (own: Pick<Fiber, 'direction'> | undefined, element: number): Float64Array | undefined =>
    own && (own.direction.length === 3 ? own.direction : own.direction.subarray(3 * element, 3 * element + 3));
  fill(fibers.direction, (own, element, family) => directionAt(own.fibers[family], element));
  fill(fibers.stretched, (own, _, family) => own.fibers[family]?.modulus);
  fill(fibers.shortened, (own, _, family) => (own.fibers[family]?.tensionOnly ? 0 : own.fibers[family]?.modulus));

  const names = muscleNames(material);
  if (names.length === 0) return;
  fill(muscles.direction, ({ muscle }, element) => directionAt(muscle, element));
  fill(muscles.stress, ({ muscle }) => muscle?.stress);
  fill(muscles.range, ({ muscle }) => muscle?.maxShortening ?? 1);
  fill(muscles.channel, ({ muscle }) => muscle && names.indexOf(muscle.name));
}

function uploadRelaxation(fill: Filler, material: Tissue, timeStep: number): void {
  const modes = material.substances.map(({ relaxation }) => modesOf(relaxation, timeStep));
  const shares = material.substances.map((own) => instantShare(own, timeStep));
  const lasting = ({ relaxation }: Substance): number => relaxation?.lasting ?? 1;
  fill(averages.weight, (_, element, mode) => modes[material.regions[element]][mode]?.weight);
  fill(averages.rate, (_, element, mode) => modes[material.regions[element]][mode]?.rate);
  fill(recalls.lasting, lasting);
  fill(recalls.isRelaxing, () => Number(material.isRelaxed));
  fill(recalls.instant, (own, element) => (material.isRelaxed ? lasting(own) : shares[material.regions[element]]));
  fill(recalls.shearModulus, (own, element) => moduliAt(material, element).mu + fiberModulus(own));
  fill(recalls.bulkModulus, (_, element) => {
    const { mu, lambda, bulk, nodal } = moduliAt(material, element);
    return (bulk || lambda + (2 / 3) * mu) + nodal;
  });
}

function fiberModulus({ fibers: families }: Substance): number {
  return families.reduce((sum, { modulus }) => sum + modulus, 0);
}
