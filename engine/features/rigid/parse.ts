import type { Pose } from '../../bodies/pose.ts';
import { isRound, type Shape, type SimpleShape } from '../../bodies/shape.ts';
import { Input } from '../../check.ts';
import { parseFrame } from '../../world/parse/controls.ts';
import { parseSurfaceMesh } from '../../world/parse/mesh.ts';

/** In metres, for the fields that a shape leaves out. */
export const SHAPE_DEFAULTS = { radius: 0.5, length: 1, size: 1 } as const;

/** In metres. The bounds keep a shape's moments of inertia within f32. */
const LENGTHS = { above: 0, least: 1e-6, most: 1e6 };

export function parseShape(input: Input, { scale }: Pose): Shape {
  const type = input.member('type').oneOf('plane', 'sphere', 'capsule', 'box', 'mesh', 'compound');
  const shape = type === 'compound' ? parseCompound(input.members('type', 'parts').parts) : parseSimpleShape(input);
  if (isRound(shape) && scale.some((factor) => factor !== scale[0]))
    new Input(scale, input.entity, 'transform.scale').fail('must be the same on every axis for a sphere or a capsule');
  return shape;
}

function parseCompound(input: Input): Shape {
  const parts = input.items().map((part) => {
    const { shape } = part.members('shape', 'position', 'rotation');
    shape.member('type').oneOf('sphere', 'capsule', 'box', 'mesh');
    return { ...parseFrame(part), shape: parseSimpleShape(shape) };
  });
  if (parts.length === 0) input.fail('is empty; give at least one');
  return { type: 'compound', parts };
}

function parseSimpleShape(input: Input): SimpleShape {
  const type = input.member('type').value as SimpleShape['type'];
  const radiusOf = (field: Input): number => field.or(SHAPE_DEFAULTS.radius).number(LENGTHS);
  switch (type) {
    case 'plane':
      input.members('type');
      return { type };
    case 'sphere':
      return { type, radius: radiusOf(input.members('type', 'radius').radius) };
    case 'capsule': {
      const { radius, length } = input.members('type', 'radius', 'length');
      const along = length.or(SHAPE_DEFAULTS.length).number({ least: 0, most: LENGTHS.most });
      return { type, radius: radiusOf(radius), length: along };
    }
    case 'box':
      return { type, size: input.members('type', 'size').size.or(SHAPE_DEFAULTS.size).vectorOrNumber(LENGTHS) };
    case 'mesh':
      return { type, mesh: parseSurfaceMesh(input.members('type', 'mesh').mesh) };
  }
}
