import {
  type Box3,
  BufferAttribute,
  type BufferGeometry,
  DynamicDrawUsage,
  type Mesh,
  type Sphere,
  Vector3,
} from 'three';
import { GpuSkin, type SkinBuffers } from '../drawing/gpu-skin.ts';
import type { Entity } from '../ecs/ecsy.ts';
import type { World } from '../facade/world.ts';
import { type DisplayBinding, type DisplayVertices, Skin } from '../mesh/skin.ts';
import { Tube } from '../mesh/tube.ts';
import { blend, recordOf, refit } from './cut-geometry.ts';
import { type Gpu, isLent, lendBuffer } from './renderer.ts';
import { type Source, takeOver } from './takeover.ts';
import type { Drawing } from './view.ts';

/** What the meshes of one body share. */
export interface SoftOwner {
  world: World;
  entity: Entity;
  /** The nodes as they are drawn now. */
  nodes(): Float32Array;
}

const ATTRIBUTES = { positions: 'position', normals: 'normal', tangents: 'tangent' } as const;
const vector = new Vector3();

/** One mesh that rides on a soft body. Its vertices are moved on the renderer's GPU if it has one, or else here. */
export class SoftPart {
  readonly mesh: Mesh;
  binding!: DisplayBinding;
  #restTangents?: Float64Array;
  #vertices!: DisplayVertices & { tangents?: Float32Array };
  readonly #giveBack: () => void;
  /** How far a vertex can lie beyond the nodes' box: as a share of its extent, and at rest as a length. */
  #overhang!: { share: number; length: number };
  /** The geometry as it was before its vertices first changed. */
  #whole?: BufferGeometry;
  #skin?: Skin | Tube;
  #onGpu?: { gpu: Gpu; skin: GpuSkin; buffers: SkinBuffers };
  #isHostStale = true;

  constructor(
    readonly owner: SoftOwner,
    readonly source: Source,
    binding: DisplayBinding,
  ) {
    const { mesh } = source;
    this.mesh = mesh;
    const undo = takeOver(source);
    const { raycast } = mesh;
    // While the GPU moves the vertices, the host's copy is only brought up to date for those who ask.
    mesh.raycast = (...query) => {
      if (owner.world.has(owner.entity)) this.#deformOnHost();
      raycast.apply(mesh, query);
    };
    this.#giveBack = () => {
      undo();
      mesh.raycast = raycast;
    };
    if (binding.cut) this.rebind(binding);
    else this.#take(binding);
  }

  /** The attributes and groups to which a cut's sources refer. */
  get uncut(): BufferGeometry {
    return this.#whole ?? recordOf(this.mesh.geometry);
  }

  /** The body has other nodes, and the mesh other vertices. */
  rebind(binding: DisplayBinding): void {
    const { geometry } = this.mesh;
    this.#whole = this.uncut;
    // Before the attributes are replaced, or a renderer would never free the old ones.
    geometry.dispose();
    refit(geometry, this.#whole, binding);
    this.#take(binding);
  }

  /** `scale` is the body's largest factor. */
  draw(hasMoved: boolean, drawing: Drawing, scale: number): void {
    // Each ring of a strand's tube follows on from the one before, which is no work for a GPU.
    const gpu = this.binding.radius === undefined && this.binding.triangles.length > 0 ? drawing.gpu : undefined;
    const { geometry } = this.mesh;
    const position = geometry.attributes.position as BufferAttribute;
    const known = this.#onGpu;
    const isSettled = gpu === known?.gpu && (!known || isLent(known.gpu, position, known.buffers.positions));
    if (isSettled && !hasMoved) return;
    if (!isSettled) this.#moveTo(gpu);
    this.#isHostStale = true;
    const box = geometry.boundingBox as Box3;
    if (this.#onGpu) {
      this.#onGpu.skin.update(this.#onGpu.buffers, drawing.encoder());
      const { share, length } = this.#overhang;
      box.setFromArray(this.owner.nodes());
      // An offset stretches with the sheet. Twice its length is ample for anything that does not tear.
      box.expandByVector(box.getSize(vector).multiplyScalar(share)).expandByScalar(2 * length * scale);
    } else {
      this.#deformOnHost();
      for (const name of Object.values(ATTRIBUTES))
        if (geometry.hasAttribute(name)) geometry.attributes[name].needsUpdate = true;
      box.setFromArray(this.#vertices.positions);
    }
    box.getBoundingSphere(geometry.boundingSphere as Sphere);
  }

  release(): void {
    this.#leaveGpu();
    this.#giveBack();
  }

  #take(binding: DisplayBinding): void {
    const [{ cut }, { tangents }] = [binding, this.source];
    this.binding = binding;
    this.#restTangents =
      tangents && cut ? (blend(new BufferAttribute(tangents, 4), cut).array as Float64Array) : tangents;
    this.#vertices = {
      positions: binding.positions.slice(),
      normals: binding.normals.slice(),
      tangents: this.#restTangents && Float32Array.from(this.#restTangents),
    };
    this.#overhang = overhangOf(binding);
    this.#skin = undefined;
    this.#isHostStale = true;
    this.#moveTo(undefined);
  }

  #deformOnHost(): void {
    if (!this.#isHostStale) return;
    this.#isHostStale = false;
    const { radius, body } = this.binding;
    this.#skin ??= radius === undefined ? new Skin(this.binding) : new Tube(body.positions, radius);
    this.#skin.deform(this.owner.nodes(), this.#vertices);
    const [rest, { tangents }] = [this.#restTangents, this.#vertices];
    if (!rest || !tangents || !(this.#skin instanceof Skin)) return;
    for (let at = 0; at < rest.length; at += 4) {
      const F = this.#skin.gradientAt(at / 4);
      for (let axis = 0; axis < 3; axis++)
        vector.setComponent(axis, F[axis] * rest[at] + F[3 + axis] * rest[at + 1] + F[6 + axis] * rest[at + 2]);
      vector.normalize().toArray(tangents, at);
    }
  }

  #moveTo(gpu: Gpu | undefined): void {
    this.#leaveGpu();
    // Whatever a renderer holds for the old attributes goes with them.
    this.mesh.geometry.dispose();
    const attributes = this.#renewAttributes(gpu);
    if (!gpu) return;
    const { world, entity } = this.owner;
    const skin = new GpuSkin(world, entity, {
      device: gpu.device,
      binding: this.binding,
      tangents: this.#restTangents,
    });
    const buffers = Object.fromEntries(attributes.map(([name, attribute]) => [name, lendBuffer(gpu, attribute)]));
    this.#onGpu = { gpu, skin, buffers: buffers as unknown as SkinBuffers };
  }

  #leaveGpu(): void {
    this.#onGpu?.skin.dispose();
    for (const buffer of Object.values(this.#onGpu?.buffers ?? {})) buffer.destroy();
    this.#onGpu = undefined;
  }

  #renewAttributes(gpu?: Gpu): [keyof SkinBuffers, BufferAttribute][] {
    return (Object.keys(ATTRIBUTES) as (keyof SkinBuffers)[]).flatMap((name) => {
      const array = this.#vertices[name];
      if (!array) return [];
      const attribute = new BufferAttribute(array, name === 'tangents' ? 4 : 3);
      // WebGPURenderer would upload a dynamic attribute in every frame, over what the kernel wrote.
      if (!gpu) attribute.setUsage(DynamicDrawUsage);
      this.mesh.geometry.setAttribute(ATTRIBUTES[name], attribute);
      return [[name, attribute]];
    });
  }
}

function overhangOf({ weights, offsets }: DisplayBinding): { share: number; length: number } {
  let [share, length] = [0, 0];
  for (let vertex = 0; vertex < weights.length / 4; vertex++) {
    let negative = 0;
    for (let at = 4 * vertex; at < 4 * vertex + 4; at++) negative += Math.max(-weights[at], 0);
    share = Math.max(share, negative);
    if (offsets) length = Math.max(length, vector.fromArray(offsets, 3 * vertex).length());
  }
  return { share, length };
}
