import { BufferGeometry, Color, Group, type Material, Mesh, MeshStandardMaterial, type Object3D, Vector3 } from 'three';
import type { Entity } from '../ecs/ecsy.ts';
import type { World } from '../facade/world.ts';
import type { DisplayBinding } from '../mesh/skin.ts';
import type { DisplayMesh } from '../mesh/types.ts';
import type { HostBody } from '../world/lifecycle/host-body.ts';
import type { BodyRecord } from '../world/lifecycle/record.ts';
import { cutFacesOf, skinOf } from './cut-geometry.ts';
import { type SoftOwner, SoftPart } from './soft-part.ts';
import type { Source } from './takeover.ts';
import type { Drawing, View } from './view.ts';

/** Without a `display`, it is the body's own display mesh. */
export interface SoftMesh extends Source {
  display?: DisplayMesh;
}

/** A mesh that has other vertices than before, or is new. */
export interface Remeshing {
  entity: Entity;
  mesh: Mesh;
  /** Of its vertices, in the space of the body's mesh. They are shared, so do not change them. */
  restPositions: Float32Array;
}

export interface ViewHost {
  world: World;
  cutMaterialFor(entity: Entity): Material | undefined;
  /** To be told once the drawing is done. */
  remeshings: Remeshing[];
}

/** The default colour of cut faces, as a share of the skin's. */
const CUT_SHADE = 0.6;

/** Has every mesh in an object ride on a soft body, and adds one for the faces that cuts make. */
export class SoftView implements View, SoftOwner {
  readonly world: World;
  /** One for each source, and then any for the cut faces. */
  readonly parts: SoftPart[];
  /** Moves the picture, and not the body. */
  readonly shift = new Vector3();
  #bindings: DisplayBinding[];
  #ownMaterial?: Material;
  #hostBody?: HostBody;
  #nodes?: Float32Array;
  #areNodesStale = true;

  constructor(
    readonly host: ViewHost,
    readonly entity: Entity,
    readonly object: Object3D,
    readonly sources: SoftMesh[],
  ) {
    this.world = host.world;
    // All of them first, since one may be refused.
    this.#bindings = this.#bind();
    this.parts = sources.map((source, index) => new SoftPart(this, source, skinOf(this.#bindings[index])));
    this.#fitCutFaces();
  }

  nodes(): Float32Array {
    if (this.#areNodesStale) this.#nodes = this.world.interpolate(this.entity, this.#nodes).positions;
    this.#areNodesStale = false;
    return this.#nodes as Float32Array;
  }

  draw({ hostBody }: BodyRecord, hasMoved: boolean, drawing: Drawing): void {
    if (hostBody !== this.#hostBody) this.#follow(hostBody);
    this.#areNodesStale ||= hasMoved;
    for (const part of this.parts) {
      part.draw(hasMoved, drawing, Math.max(...hostBody.made.pose.scale));
      part.mesh.matrixWorld.makeTranslation(this.shift);
    }
  }

  /** A view with the same looks, of a piece that has been split off. */
  copyFor(piece: Entity): SoftView {
    const sources = this.sources.map((source, index) => {
      const { uncut, mesh } = this.parts[index];
      return { ...source, mesh: meshLike(mesh, uncut, mesh.material) };
    });
    const meshes = sources.map(({ mesh }) => mesh);
    const object = meshes.length === 1 ? meshes[0] : new Group().add(...meshes);
    object.name = piece.name;
    const view = new SoftView(this.host, piece, object, sources);
    for (const part of view.parts.slice(0, meshes.length)) view.#announce(part);
    return view;
  }

  release(): void {
    this.#dropCutFaces();
    for (const part of this.parts) part.release();
  }

  #bind(): DisplayBinding[] {
    return this.sources.map(({ display }) => this.world.displayBinding(this.entity, display));
  }

  /** The body has been made again, and may have another shape. */
  #follow(hostBody: HostBody): void {
    this.#hostBody = hostBody;
    this.#nodes = undefined;
    this.#areNodesStale = true;
    const bindings = this.#bind();
    if (bindings.every((binding, index) => binding === this.#bindings[index])) return;
    this.#bindings = bindings;
    for (const [index, binding] of bindings.entries()) {
      this.parts[index].rebind(skinOf(binding));
      this.#announce(this.parts[index]);
    }
    this.#fitCutFaces();
  }

  /** Every binding of a body has the same ones. */
  #fitCutFaces(): void {
    const binding = cutFacesOf(this.#bindings[0]);
    const index = this.sources.length;
    if (!binding) {
      this.#dropCutFaces();
      return;
    }
    if (!this.parts[index]) {
      const [{ mesh: skin }] = this.parts;
      const mesh = meshLike(skin, new BufferGeometry(), this.host.cutMaterialFor(this.entity) ?? this.#shadeOf(skin));
      mesh.name = 'cut faces';
      this.object.add(mesh);
      this.parts[index] = new SoftPart(this, { mesh, triangles: binding.triangles, isMirrored: false }, binding);
    }
    this.parts[index].rebind(binding);
    this.#announce(this.parts[index]);
  }

  #dropCutFaces(): void {
    for (const part of this.parts.splice(this.sources.length)) {
      part.release();
      part.mesh.removeFromParent();
    }
    this.#ownMaterial?.dispose();
    this.#ownMaterial = undefined;
  }

  #shadeOf({ material }: Mesh): Material {
    const { color } = [material].flat()[0] as { color?: Color };
    this.#ownMaterial = new MeshStandardMaterial({ color: new Color(color ?? 'white').multiplyScalar(CUT_SHADE) });
    return this.#ownMaterial;
  }

  #announce({ mesh, binding }: SoftPart): void {
    this.host.remeshings.push({ entity: this.entity, mesh, restPositions: binding.positions });
  }
}

function meshLike(model: Mesh, geometry: BufferGeometry, material: Mesh['material']): Mesh {
  const { name, castShadow, receiveShadow, renderOrder } = model;
  const mesh = Object.assign(new Mesh(geometry, material), { name, castShadow, receiveShadow, renderOrder });
  mesh.layers.mask = model.layers.mask;
  return mesh;
}
