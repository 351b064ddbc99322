import type { Input } from '../../check.ts';
import { bindDisplay } from '../../mesh/display-binding.ts';
import { blendPoints } from '../../mesh/embedding.ts';
import { parseDisplayMesh } from '../../mesh/input.ts';
import { withCreases } from '../../mesh/normals.ts';
import { compact, pickPoints } from '../../mesh/ordering.ts';
import { Skin } from '../../mesh/skin.ts';
import { boundaryTriangles, orientTetrahedra } from '../../mesh/topology.ts';
import type { DisplayMesh } from '../../mesh/types.ts';
import type { CheckedMesh } from './mesh.ts';
import { lazy, oncePerMesh } from './mesh-cache.ts';

/** A loaded mesh keeps its seams in `display`. */
const parseGiven = oncePerMesh((input) =>
  parseDisplayMesh(input.member('display').given ? input.member('display') : input),
);

/** By the body's nodes, and then by the display mesh, so that bodies made from the same two share their skin. */
const skins = new WeakMap<Float64Array, WeakMap<object, () => Skin>>();

/** Checks the display mesh now, and leaves binding it to whoever first draws the body. */
export function parseSkin(input: Input, mesh: CheckedMesh): () => Skin {
  const display = input.optional((given) => parseGiven(given)) ?? mesh.display;
  const known = skins.get(mesh.positions) ?? new WeakMap();
  const skin = known.get(display ?? mesh.positions) ?? lazy(() => new Skin(bind(display ?? outsideOf(mesh), mesh)));
  skins.set(mesh.positions, known.set(display ?? mesh.positions, skin));
  return skin;
}

function bind(display: DisplayMesh, { positions, tetrahedra, triangles, embedder }: CheckedMesh): Skin['binding'] {
  const body = { positions, cells: (tetrahedra ?? triangles) as Uint32Array };
  return bindDisplay(display, body, embedder?.());
}

function outsideOf({ positions, tetrahedra, triangles, contact }: CheckedMesh): DisplayMesh {
  if (!tetrahedra) return { positions, triangles: triangles as Uint32Array };
  if (contact) {
    const vertices = blendPoints(contact.blends, positions, new Float64Array((3 * contact.blends.nodes.length) / 4));
    return withCreases({ positions: vertices, triangles: contact.triangles });
  }
  const { kept, indices } = compact(boundaryTriangles(orientTetrahedra(positions, tetrahedra)), positions.length / 3);
  return withCreases({ positions: pickPoints(positions, kept), triangles: indices });
}
