// What a material remembers. The names are part of the snapshot format, and no value depends on a modulus.

import type { Body } from '../../../bodies/body.ts';
import type { Column } from '../../../compute/backend.ts';
import { tables } from '../../../compute/generated/layout.ts';
import type { MemoryColumn } from '../../../terms/history.ts';
import { solidOf } from '../solid.ts';
import { isPorous, layerCounts, tissueOf } from './constants.ts';

const { averages, pores, recalls, yields } = tables;

export function tissueMemory(body: Body): MemoryColumn[] {
  const material = tissueOf(body)?.material;
  if (!material) return [];
  const layers = layerCounts(material);
  const sizes = { element: material.regions.length, node: body.nodes?.masses.length ?? 0 };
  const list = (per: MemoryColumn['per'], columns: Record<string, Column>, layer = 0): MemoryColumn[] =>
    Object.entries(columns).map(([name, column]) => ({
      name,
      column,
      per,
      first: layer * (solidOf(body)?.room ?? sizes[per]),
      count: sizes[per],
    }));
  const trace = (
    name: string,
    { shear, tension }: typeof averages.trace | typeof recalls.sum,
  ): Record<string, Column> => ({
    [`${name}.diagonal`]: shear.diagonal,
    [`${name}.mixed`]: shear.mixed,
    [`${name}.tension`]: tension,
  });
  const viscous = { ...trace('recall', recalls.sum), instantShare: recalls.instant, isRelaxing: recalls.isRelaxing };
  const plastic = { plasticRecovery: yields.recovery, plasticStrain: yields.strain };
  const porous = {
    fluidContent: pores.content,
    fluidCompression: pores.compression,
    isFlowingFreely: pores.isRelaxing,
  };
  return [
    ...list('element', { ...(layers.recalls > 0 && viscous), ...(layers.yields > 0 && plastic) }),
    ...Array.from({ length: layers.averages }, (_, mode) =>
      list('element', trace(`mode${mode}`, averages.trace), mode),
    ).flat(),
    ...list('node', isPorous(material) ? porous : {}),
  ];
}
