import type { Pose } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import type { Command } from '../../simulation/protocol.ts';
import type { Feature } from '../../world/feature.ts';
import type { FeatureHooks } from '../../world/hooks.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import type { Inherited, ParsedBody } from '../../world/parse/body.ts';
import { parseSheetMesh } from '../../world/parse/mesh.ts';
import { parseSoftBody } from '../../world/parse/soft-body.ts';
import { Membrane, parseAir, parseMembrane } from './description.ts';
import { type Air, drag } from './drag.ts';
import { createMembraneBody } from './membrane.ts';

function parseMembraneBody(entity: Input, pose: Pose, inherited: Inherited): ParsedBody {
  const input = entity.member('membrane');
  const mesh = parseSheetMesh(input.member('mesh'), pose.scale);
  return parseSoftBody(input, mesh, pose, inherited, (layout) =>
    createMembraneBody(layout, parseMembrane(input, mesh.shape.sheet)),
  );
}

/** The air that a world's membranes move through. Without it the world is a vacuum. */
export class Atmosphere implements FeatureHooks {
  #air?: Air;

  constructor(readonly store: EntityStore) {}

  set(input: Input): void {
    this.#air = parseAir(input, this.#air);
    this.store.channel.send(...this.sceneCommands());
  }

  sceneCommands(): Command[] {
    return this.#air ? [{ type: 'control', term: drag.name, value: this.#air }] : [];
  }

  saveShared(): unknown {
    return this.#air && { air: this.#air };
  }

  loadShared(saved: Input): void {
    this.#air = saved.member('air').optional(parseAir);
  }
}

export const membraneFeature: Feature<Atmosphere> = {
  key: 'membrane',
  parts: [
    {
      name: 'membrane',
      component: Membrane,
      body: { parse: parseMembraneBody, controls: ['tearing'] },
      goesWith: 'deformableBody',
    },
  ],
  start: (store) => new Atmosphere(store),
};
