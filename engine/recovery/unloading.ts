// A description's regions, directions and surfaces refer to its mesh. With another rest shape they must still mean the
// same material, so regions become lists and the rest is carried along.

import { type Input, isList } from '../check.ts';
import type { DeformableBodyDescription } from '../features/solid/description.ts';
import { parseTetrahedra } from '../features/solid/parse.ts';
import { MUSCLE_FIELDS, POROSITY_FIELDS, SUBSTANCE_FIELDS } from '../features/solid/substance.ts';
import type { FiberDescription, SolidMaterialDescription } from '../materials/descriptions.ts';
import { Overlay } from '../materials/parse.ts';
import { blendPoints, type Embedder } from '../mesh/embedding.ts';
import type { DisplayMesh, TetrahedralMesh, TriangleMesh } from '../mesh/types.ts';
import type { VectorLike } from '../world/descriptions.ts';
import type { ParsedSoftBody } from '../world/parse/body.ts';
import { parseSkin } from '../world/parse/display.ts';
import type { ParsedMesh } from '../world/parse/mesh.ts';
import { parseNodeSelection } from '../world/parse/region.ts';
import { Scan } from './scan.ts';

/** Describes a solid anew, with any rest shape and with its mesh as the shape in which it starts. */
export class Unloading {
  readonly scan: Scan;

  /** `input` is a `deformableBody` with tetrahedra, which has been checked and made into `soft`. */
  constructor(
    readonly input: Input,
    readonly soft: ParsedSoftBody,
  ) {
    this.scan = new Scan(soft.mesh.positions, soft.mesh.tetrahedra as Uint32Array);
  }

  /** Without what is only drawn. */
  describe(rest: Float64Array): DeformableBodyDescription {
    const { displayMesh: _, ...given } = this.input.value as DeformableBodyDescription;
    const { groups, embedding } = given.mesh as TetrahedralMesh;
    const mesh: TetrahedralMesh = { positions: rest, tetrahedra: this.scan.tetrahedra };
    if (groups) mesh.groups = groups;
    if (embedding) mesh.embedding = { ...embedding, positions: this.#carryPoints(embedding, rest, embedding.hosts) };
    const described = { ...given, mesh, initialPositions: this.scan.positions.slice(), relaxed: true };
    if (given.pinned) described.pinned = this.soft.pins.slice();
    if (given.material) described.material = this.#carryMaterial(rest);
    if (given.contactMesh)
      described.contactMesh = {
        positions: this.#carryPoints(given.contactMesh, rest),
        triangles: given.contactMesh.triangles,
      };
    return described;
  }

  describeInFull(rest: Float64Array): DeformableBodyDescription {
    const described = this.describe(rest);
    const { mesh, hasDisplayMesh } = this.soft;
    if (hasDisplayMesh || mesh.display) {
      const skin = parseSkin(this.input.member('displayMesh'), mesh)();
      const { positions, normals, triangles, uvs } = skin.binding;
      const carried = skin.deform(rest, { positions: positions.slice(), normals: normals.slice() });
      const display: DisplayMesh = { ...carried, triangles, ...(uvs && { uvs }) };
      if (hasDisplayMesh) described.displayMesh = display;
      else (described.mesh as TetrahedralMesh).display = display;
    }
    return described;
  }

  #carryPoints({ positions }: TriangleMesh, rest: Float64Array, hosts?: ArrayLike<number>): Float64Array {
    const embedder = this.soft.mesh.embedder?.() as Embedder;
    return blendPoints(embedder.embed(positions, hosts), rest, new Float64Array(positions.length));
  }

  #carryMaterial(rest: Float64Array): SolidMaterialDescription {
    const input = this.input.member('material');
    const own = Overlay.of(input, [...SUBSTANCE_FIELDS, 'regions']);
    const regions = own.member('regions').optional((given) =>
      given.items().map((entry) => {
        const material = entry.member('material');
        return {
          tetrahedra: parseTetrahedra(entry, this.soft.mesh as ParsedMesh).slice(),
          material: this.#carrySubstance(material, Overlay.of(material, SUBSTANCE_FIELDS, own.layers), rest),
        };
      }),
    );
    return { ...this.#carrySubstance(input, own, rest), ...(regions && { regions }) };
  }

  /** The top layer of `overlay`, which now gives all that refers to the mesh, whichever layer gave it before. */
  #carrySubstance(top: Input, overlay: Overlay, rest: Float64Array): SolidMaterialDescription {
    const material = (
      typeof top.value === 'string' ? { preset: top.value } : { ...(top.value as object) }
    ) as SolidMaterialDescription;
    const carry = (way: Input): VectorLike =>
      this.scan.carryDirections(isList(way.value) ? (way.value as ArrayLike<number>) : way.vector(), rest);
    const fibers = overlay.member('fibers');
    if (fibers.given)
      material.fibers = fibers
        .items()
        .map((family) => ({ ...(family.value as FiberDescription), direction: carry(family.member('direction')) }));
    const muscle = overlay.part('muscle', MUSCLE_FIELDS);
    if (muscle) material.muscle = { ...material.muscle, direction: carry(muscle.member('direction')) };
    const outlets = overlay.part('porosity', POROSITY_FIELDS)?.member('outlets');
    if (typeof outlets?.value === 'object') {
      const { spaces } = this.soft;
      material.porosity = {
        ...material.porosity,
        outlets: parseNodeSelection(outlets, { ...spaces, world: spaces.mesh }),
      };
    }
    return material;
  }
}
