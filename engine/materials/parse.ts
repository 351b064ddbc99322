import { Input, type Limits } from '../check.ts';
import { isRecord } from '../world/values.ts';
import { MATERIAL_PRESETS, type MaterialPreset } from './presets.ts';

/** The bounds are far beyond any real material's, and keep the solver's products within f32. */
export const MATERIAL_LIMITS = {
  youngsModulus: { above: 0, most: 1e13 },
  poissonRatio: { least: 0, below: 0.5 },
  density: { above: 0, least: 1e-6, most: 1e9 },
} as const satisfies Record<string, Limits>;

export function parseNeedleResistance(material: Overlay): number | undefined {
  return material.member('needleResistance').optional((given) => given.number({ least: 0, most: 1e6 }));
}

/** Descriptions that lie over each other: a preset, a body's material, a region's. The last to give a field counts. */
export class Overlay {
  constructor(readonly layers: readonly Input[]) {}

  /** A preset's name, or an object with these fields and perhaps a `preset`, which then takes the place of `base`. */
  static of(input: Input, fields: readonly string[], base: readonly Input[] = []): Overlay {
    const isName = typeof input.value === 'string';
    if (!isName && !isRecord(input.value)) input.expected("an object, or a preset's name");
    const name = isName ? input : input.members('preset', ...fields).preset;
    if (!name.given) return new Overlay([...base, input]);
    const chosen = MATERIAL_PRESETS[name.oneOf(...(Object.keys(MATERIAL_PRESETS) as MaterialPreset[]))];
    const preset = new Input(chosen, input.entity, input.field);
    return new Overlay(isName ? [preset] : [preset, input]);
  }

  /** The index of the last layer that gives the field, or -1. */
  depthOf(field: string): number {
    return this.layers.map((layer) => layer.member(field).given).lastIndexOf(true);
  }

  member(field: string): Input {
    return (this.layers.at(this.depthOf(field)) as Input).member(field);
  }

  /** A field that is an object with these fields, which lie over each other in turn. `null` takes it away. */
  part(field: string, fields: readonly string[]): Overlay | undefined {
    const given = this.layers.map((layer) => layer.member(field)).filter((part) => part.given);
    const parts = given.slice(given.map(({ value }) => value).lastIndexOf(null) + 1);
    for (const part of parts) part.members(...fields);
    return parts.length > 0 ? new Overlay(parts) : undefined;
  }
}
