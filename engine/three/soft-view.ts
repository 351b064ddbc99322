import { BufferGeometry, Color, Group, type Material, Mesh, MeshStandardMaterial, type Object3D, Vector3 } from 'three';
import type { Entity } from '../ecs/ecsy.ts';
import type { World } from '../facade/world.ts';
import type { DisplayBinding } from '../mesh/skin.ts';
import type { DisplayMesh } from '../mesh/types.ts';
import type { HostBody } from '../world/lifecycle/host-body.ts';
import type { BodyRecord } from '../world/lifecycle/record.ts';
import { cutFacesOf, skinOf } from './cut-geometry.ts';
import { type Rider, type Seat, SoftPart } from './soft-part.ts';
import type { Drawing, View } from './view.ts';

/** A mesh that is to ride on a body. Without a `display`, it is the body's own display mesh. */
export interface Passenger extends Seat {
  display?: DisplayMesh;
}

/** A mesh that has other vertices than before, or is new. */
export interface Remeshing {
  entity: Entity;
  mesh: Mesh;
  /** Of its vertices, in the space of the body's mesh. They are shared, so do not change them. */
  restPositions: Float32Array;
}

/** What a view needs of its stage. */
export interface Venue {
  world: World;
  cutMaterialFor(entity: Entity): Material | undefined;
  /** To be told once the drawing is done. */
  remeshings: Remeshing[];
}

/** The default colour of cut faces, as a share of the skin's. */
const CUT_SHADE = 0.6;

/** Has every mesh in an object ride on a soft body, and adds one for the faces that cuts make. */
export class SoftView implements View, Rider {
  readonly world: World;
  /** One for each passenger, and then any for the cut faces. */
  readonly parts: SoftPart[];
  /** Moves the picture, and not the body. */
  readonly shift = new Vector3();
  #bindings: DisplayBinding[];
  #ownMaterial?: Material;
  #hostBody?: HostBody;
  #nodes?: Float32Array;
  #areNodesStale = true;

  constructor(
    readonly venue: Venue,
    readonly entity: Entity,
    readonly object: Object3D,
    readonly passengers: Passenger[],
  ) {
    this.world = venue.world;
    // All of them first, since one may be refused.
    this.#bindings = this.#bind();
    this.parts = passengers.map((passenger, index) => new SoftPart(this, passenger, skinOf(this.#bindings[index])));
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
    const passengers = this.passengers.map((passenger, index) => {
      const { uncut, mesh } = this.parts[index];
      return { ...passenger, mesh: meshLike(mesh, uncut, mesh.material) };
    });
    const meshes = passengers.map(({ mesh }) => mesh);
    const object = meshes.length === 1 ? meshes[0] : new Group().add(...meshes);
    object.name = piece.name;
    const view = new SoftView(this.venue, piece, object, passengers);
    for (const part of view.parts.slice(0, meshes.length)) view.#announce(part);
    return view;
  }

  release(): void {
    this.#dropCutFaces();
    for (const part of this.parts) part.release();
  }

  #bind(): DisplayBinding[] {
    return this.passengers.map(({ display }) => this.world.displayBinding(this.entity, display));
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
    const index = this.passengers.length;
    if (!binding) {
      this.#dropCutFaces();
      return;
    }
    if (!this.parts[index]) {
      const [{ mesh: skin }] = this.parts;
      const mesh = meshLike(skin, new BufferGeometry(), this.venue.cutMaterialFor(this.entity) ?? this.#shadeOf(skin));
      mesh.name = 'cut faces';
      this.object.add(mesh);
      this.parts[index] = new SoftPart(this, { mesh, triangles: binding.triangles, isMirrored: false }, binding);
    }
    this.parts[index].rebind(binding);
    this.#announce(this.parts[index]);
  }

  #dropCutFaces(): void {
    for (const part of this.parts.splice(this.passengers.length)) {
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
    this.venue.remeshings.push({ entity: this.entity, mesh, restPositions: binding.positions });
  }
}

function meshLike(model: Mesh, geometry: BufferGeometry, material: Mesh['material']): Mesh {
  const { name, castShadow, receiveShadow, renderOrder } = model;
  const mesh = Object.assign(new Mesh(geometry, material), { name, castShadow, receiveShadow, renderOrder });
  mesh.layers.mask = model.layers.mask;
  return mesh;
}
