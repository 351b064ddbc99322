import { Matrix4 } from 'three';
import { type Input, isList } from '../check.ts';
import type { EntityDescription } from '../facade/descriptions.ts';
import type { MembraneDescription } from '../features/membrane/description.ts';
import type { ColliderDescription } from '../features/rigid/description.ts';
import type { DeformableBodyDescription } from '../features/solid/description.ts';
import { joinSurfaces } from '../mesh/topology.ts';
import { parseIndices } from '../world/parse/mesh.ts';
import { shapeOf } from './shapes.ts';
import { parseObject, placementOf, refresh, type Surface, surfacesOf, weld } from './surfaces.ts';

/**
 * What `world.spawn` takes, less the transform. A `mesh` or a `shape` that is left out comes from the object; one that
 * is given is in the object's own space, and the object rides on it.
 */
export interface ObjectDescription
  extends Omit<EntityDescription, 'transform' | 'deformableBody' | 'membrane' | 'strand' | 'collider' | 'sensor'> {
  /** Makes the object a solid. */
  deformableBody?: Partial<DeformableBodyDescription>;
  /** Makes it a membrane. */
  membrane?: MembraneDescription;
  /** Makes it an obstacle, a rigid body or a tool. */
  collider?: Partial<ColliderDescription>;
}

export interface Completed {
  description: EntityDescription;
  /** From the body's mesh space to the world. */
  space: Matrix4;
  surfaces: Surface[];
  /** Turns a list of the object's vertices into the body's nodes, and leaves a region as it is. */
  nodesFor(selection: Input): unknown;
}

export function completeDescription(objectInput: Input, input: Input): Completed {
  const object = parseObject(objectInput);
  const [solid, membrane, collider] = ['deformableBody', 'membrane', 'collider'].map((name) => input.member(name));
  if (input.member('transform').given) input.member('transform').fail('comes from the object; move that instead');
  if (input.member('strand').given)
    input.member('strand').fail('is not made of an object; use world.spawn and stage.show');
  if (!solid.given && !membrane.given && !collider.given) solid.fail('is missing; give it, a membrane or a collider');
  refresh(object);
  const transform = placementOf(object);
  const { position, rotation, scale } = transform;
  const space = new Matrix4().compose(position, rotation, scale);
  const surfaces = surfacesOf(objectInput, space);
  const description = { name: object.name, ...(input.value as EntityDescription), transform };
  let nodesFor: Completed['nodesFor'] = ({ value }) => value;

  if (solid.given) {
    const mesh = solid.member('mesh').value ?? joinSurfaces(surfaces);
    description.deformableBody = { ...description.deformableBody, mesh } as DeformableBodyDescription;
  } else if (membrane.given && !membrane.member('mesh').given) {
    const { nodes, ...mesh } = weld(joinSurfaces(surfaces));
    nodesFor = (selection) =>
      isList(selection.value) ? parseIndices(selection, nodes.length).map((vertex) => nodes[vertex]) : selection.value;
    const pinned = nodesFor(membrane.member('pinned')) as MembraneDescription['pinned'];
    description.membrane = { ...description.membrane, mesh, pinned };
  } else if (collider.given && !collider.member('shape').given)
    description.collider = {
      ...description.collider,
      shape: shapeOf(surfaces, scale.x === scale.y && scale.y === scale.z),
    };
  return { description, space, surfaces, nodesFor };
}
