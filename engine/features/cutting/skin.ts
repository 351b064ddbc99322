import { bindCutDisplay, bindOutside } from '../../mesh/cutting/binding.ts';
import { cutDisplay } from '../../mesh/cutting/display.ts';
import { type Blends, blendsOfHits } from '../../mesh/embedding.ts';
import { indexTriangles, type SurfaceHit } from '../../mesh/queries.ts';
import { type DisplayBinding, Skin } from '../../mesh/skin.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { CheckedMesh } from '../../world/parse/mesh.ts';
import { lazy } from '../../world/parse/mesh-cache.ts';
import type { Cuts } from './cuts.ts';

/** For each state of a body, by the skin that it had before any cut. */
const skins = new WeakMap<Cuts, WeakMap<object, Skin>>();

/** What draws a cut body, whose mesh is now `checked`. `given` is another display mesh than its own, on the uncut body. */
export function cutSkin(cuts: Cuts, checked: CheckedMesh, given?: Skin): Skin {
  const { mesh, whole, outside } = cuts;
  const body = { positions: checked.positions, cells: (checked.tetrahedra ?? checked.triangles) as Uint32Array };
  if (!given && !whole.soft.hasDisplayMesh && !whole.soft.mesh.display)
    return new Skin(bindOutside(mesh, outside, body));
  const { binding } = given ?? whole.soft.skin();
  const known = skins.get(cuts) ?? new WeakMap();
  const skin =
    known.get(binding) ??
    new Skin(
      bindCutDisplay(cutDisplay(mesh, binding, embedderOf(whole.soft.mesh, binding)), binding, mesh, outside, body),
    );
  skins.set(cuts, known.set(binding, skin));
  return skin;
}

function embedderOf({ embedder }: CheckedMesh, { body }: DisplayBinding): (point: Vector3) => Blends {
  const sheet = lazy(() => indexTriangles({ positions: body.positions, triangles: body.cells }));
  return (point) => embedder?.().embed(point) ?? blendsOfHits([sheet().closestPoint(point, Infinity) as SurfaceHit]);
}
