import {
  type Camera,
  DoubleSide,
  type Material,
  Mesh,
  MeshStandardMaterial,
  type Object3D,
  type SkinnedMesh,
} from 'three';
import { Input } from '../check.ts';
import { isStill } from '../drawing/node-feed.ts';
import { type Entity, labelOf } from '../ecs/ecsy.ts';
import { StaleError } from '../errors.ts';
import { findBody, requireBody } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import { parseShape } from '../features/rigid/parse.ts';
import type { DisplayBinding } from '../mesh/skin.ts';
import type { HostBody } from '../world/lifecycle/host-body.ts';
import type { BodyRecord } from '../world/lifecycle/record.ts';
import { parseBits } from '../world/parse/controls.ts';
import { Drag, type DragOptions } from './drag.ts';
import { GARMENT_GROUP, Garment, type HangOptions, parseFigure } from './garment.ts';
import { GarmentDriver } from './garment-driver.ts';
import { checkRenderer, gpuOf, type Renderer } from './renderer.ts';
import { RigidView } from './rigid-view.ts';
import { geometryOf, objectFor } from './shapes.ts';
import { type Remeshing, SoftView, type ViewHost } from './soft-view.ts';
import { type Completed, completeDescription, type ObjectDescription } from './spawn.ts';
import { parseObject, refresh, type Surface, surfacesOf } from './surfaces.ts';
import type { Drawing, View } from './view.ts';

export interface StageOptions {
  /** With a `WebGPURenderer`, vertices are moved on its GPU. Its canvas hears the pointer. */
  renderer?: Renderer;
  /** For the faces that cuts make in a solid, or a function that picks it. Default: its colour, darker and matt. */
  cutMaterial?: Material | ((entity: Entity) => Material | undefined);
  /** Hears of each mesh whose vertices have changed, as by a cut, and of each that the stage adds for one. */
  onRemesh?(remeshing: Remeshing): void;
}

interface Entry {
  view: View;
  /** What the stage made for it, and has to free. */
  owned: { dispose(): void }[];
  /** The body when it was last drawn, until a step moves it. The share is that of the blend, if it matters. */
  drawn?: { hostBody: HostBody; share?: number };
  isEnabled: boolean;
}

/** Keeps three.js objects in step with the bodies of a world. The scene's world space is the world's. */
export class Stage {
  /** It may be replaced at any time. */
  renderer?: Renderer;
  readonly #entries = new Map<Entity, Entry>();
  readonly #entities = new Map<Object3D, Entity>();
  readonly #drags = new Set<Drag>();
  readonly #host: ViewHost;
  readonly #onRemesh: StageOptions['onRemesh'];
  readonly #stopListening: (() => void)[];
  #garmentDriver?: GarmentDriver;
  #lastFrame?: number;
  #isDisposed = false;

  constructor(
    readonly world: World,
    options: StageOptions = {},
  ) {
    if (typeof world?.advance !== 'function') new Input(world, 'Stage', 'world').expected('a world from createWorld');
    const fields = new Input(options, 'Stage', '').members('renderer', 'cutMaterial', 'onRemesh');
    const { renderer, cutMaterial, onRemesh } = options;
    fields.renderer.optional(checkRenderer);
    if (fields.cutMaterial.given && typeof cutMaterial !== 'function' && !cutMaterial?.isMaterial)
      fields.cutMaterial.expected('a Material, or a function that returns one');
    if (fields.onRemesh.given && typeof onRemesh !== 'function') fields.onRemesh.expected('a function');
    this.renderer = renderer;
    this.#onRemesh = onRemesh;
    const cutMaterialFor = typeof cutMaterial === 'function' ? cutMaterial : () => cutMaterial;
    this.#host = { world, cutMaterialFor, remeshings: [] };
    this.#stopListening = [
      world.on('step', () => {
        for (const entry of this.#entries.values())
          if (entry.drawn && !isStill(entry.drawn.hostBody)) entry.drawn = undefined;
      }),
      world.on('topologyChange', ({ entity, newEntities = [] }) => this.#addPieces(entity, newEntities)),
    ];
  }

  /** Makes a body of a mesh, or of all the meshes in an object such as a glTF's scene, where it now stands. */
  spawn(object: Object3D, description: ObjectDescription): Entity {
    const label = labelFor(object, description);
    return this.#spawn(object, completeDescription(this.#free(object, label), new Input(description, label, '')));
  }

  /** Makes a membrane of a mesh, sews some of it to a figure's skin, and gives the figure's bones capsules. */
  hang(cloth: Object3D, figure: SkinnedMesh, options: HangOptions): Entity {
    const label = labelFor(cloth, options);
    const fields = new Input(options, label, '').members('name', 'nodes', 'membrane', 'bones', 'maxForce');
    const figureInput = new Input(figure, label, 'figure');
    if (this.entityOf(parseFigure(figureInput)) && !figure.matrixWorldAutoUpdate)
      figureInput.fail('rides on a soft body, so its skeleton no longer moves it');
    if (!fields.nodes.given) fields.nodes.expected("the cloth's vertices to sew on, as indices or a region");
    const collisionGroup = (parseBits(fields.membrane.or({}).member('collisionGroup').or(1)) | GARMENT_GROUP) >>> 0;
    const description = { name: options.name ?? cloth?.name, membrane: { ...options.membrane, collisionGroup } };
    const completed = completeDescription(this.#free(cloth, label), new Input(description, label, ''));
    const nodes = new Input(completed.nodesFor(fields.nodes), label, 'nodes');
    const entity = this.#spawn(cloth, completed);
    try {
      const garment = new Garment(this.world, entity, figureInput, { ...fields, nodes });
      this.#garmentDriver ??= new GarmentDriver(this.world);
      this.#garmentDriver.garments.set(entity, garment);
      return entity;
    } catch (error) {
      this.unbind(entity);
      this.world.remove(entity);
      throw error;
    }
  }

  /** The driven colliders that `hang` gave this cloth's figure. Each is named after its bone. */
  capsulesOf(entity: Entity): Entity[] {
    return this.#garmentDriver?.garments.get(entity)?.capsules ?? [];
  }

  /** Draws an entity that is already spawned. The object's own space is taken to be that of the body's mesh or shape. */
  bind(entity: Entity, object: Object3D): void {
    const record = this.#undrawn(entity);
    const input = this.#free(object, record.label);
    refresh(object);
    const { soft } = record.hostBody.made;
    const view = soft
      ? this.#ride(entity, input, surfacesOf(input, object.matrixWorld))
      : new RigidView(this.world, object);
    this.#add(record, view);
  }

  /** Makes an object from a collider's shape, a soft body's display mesh or a strand's tube, and binds it. Add it to a scene. */
  show(entity: Entity, material?: Material): Object3D {
    const record = this.#undrawn(entity);
    const { made } = record.hostBody;
    if (material !== undefined && !material?.isMaterial)
      new Input(material, record.label, 'material').expected('a Material');
    const paint = material ?? new MeshStandardMaterial({ side: DoubleSide });
    const binding = made.soft && this.world.displayBinding(entity);
    const object = binding
      ? new Mesh(geometryOf(binding), paint)
      : objectFor(parseShape(record.input(record.description).member('collider').member('shape'), made.pose), paint);
    const owned: Entry['owned'] = material ? [] : [paint];
    object.name = entity.name;
    object.traverse((part) => {
      if (!(part instanceof Mesh)) return;
      part.castShadow = part.receiveShadow = true;
      owned.push(part.geometry);
    });
    const surfaces = binding && surfacesOf(new Input(object, record.label, 'object'), object.matrixWorld);
    const view = surfaces ? new SoftView(this.#host, entity, object, surfaces) : new RigidView(this.world, object);
    this.#add(record, view, owned);
    return object;
  }

  /** Stops drawing an entity, and gives its meshes their own geometries back. A hung cloth is let go. */
  unbind(entity: Entity): void {
    const entry = this.#entries.get(entity);
    if (!entry) return;
    this.#entries.delete(entity);
    this.#entities.delete(entry.view.object);
    this.#garmentDriver?.remove(entity);
    entry.view.release();
    if (!entry.isEnabled) entry.view.object.visible = true;
    for (const resource of entry.owned) resource.dispose();
  }

  objectOf(entity: Entity): Object3D | undefined {
    return this.#entries.get(entity)?.view.object;
  }

  /** The entity that this object, or one that holds it, is bound to. */
  entityOf(object: Object3D): Entity | undefined {
    return this.#entities.get(object) ?? (object.parent ? this.entityOf(object.parent) : undefined);
  }

  /** How a mesh rides on its soft body: for each vertex, four of the body's nodes and their weights. */
  nodesOf(entity: Entity, mesh?: Mesh): Pick<DisplayBinding, 'nodes' | 'weights'> {
    const view = this.#entries.get(entity)?.view;
    const part = view instanceof SoftView ? view.parts.find((known) => !mesh || known.mesh === mesh) : undefined;
    const { nodes, weights } =
      part?.binding ?? new Input(mesh, labelOf(entity), 'mesh').fail('does not ride on this body; bind it first');
    return { nodes, weights };
  }

  /** Lets a mouse, a pen and any number of fingers hold and move bodies. Returns the function that stops that. */
  enableDrag(camera: Camera, options: DragOptions = {}): () => void {
    this.#checkOpen();
    const shown = (): Entity[] =>
      [...this.#entries].filter(([, { view }]) => view.object.visible).map(([entity]) => entity);
    const drag = new Drag(this.world, shown, camera, options, this.renderer?.domElement);
    this.#drags.add(drag);
    return () => {
      this.#drags.delete(drag);
      drag.dispose();
    };
  }

  /** Once a frame: `world.advance`, and then `sync`. It never waits. Default: the time since the last call. */
  advance(seconds?: number): number {
    this.#checkOpen();
    const [before, now] = [this.#lastFrame, performance.now()];
    this.#lastFrame = now;
    const steps = this.world.advance(seconds ?? (now - (before ?? now)) / 1000);
    if (this.#garmentDriver) this.#garmentDriver.owed += steps;
    this.sync();
    return steps;
  }

  /** Brings the objects up to date with the finished steps. That of a removed entity leaves its parent. */
  sync(): void {
    this.#checkOpen();
    this.#drawing((drawing) => {
      for (const [entity, entry] of this.#entries) {
        const record = findBody(this.world, entity);
        if (record) this.#draw(record, entry, drawing);
        else {
          this.unbind(entity);
          entry.view.object.removeFromParent();
        }
      }
    });
  }

  /** Unbinds everything and stops listening. The world and its bodies go on. */
  dispose(): void {
    if (this.#isDisposed) return;
    this.#isDisposed = true;
    for (const stop of this.#stopListening) stop();
    for (const drag of this.#drags) drag.dispose();
    for (const entity of [...this.#entries.keys()]) this.unbind(entity);
    this.#garmentDriver?.dispose();
  }

  #spawn(object: Object3D, { description, space, surfaces }: Completed): Entity {
    const entity = this.world.spawn(description);
    try {
      const record = requireBody(this.world, entity);
      const view = record.hostBody.made.soft
        ? this.#ride(entity, new Input(object, record.label, 'object'), surfaces)
        : new RigidView(this.world, object, space.invert().multiply(object.matrixWorld));
      this.#add(record, view);
      return entity;
    } catch (error) {
      this.unbind(entity);
      this.world.remove(entity);
      throw error;
    }
  }

  #ride(entity: Entity, object: Input, surfaces: Surface[]): SoftView {
    if (surfaces.some(({ mesh }) => 'isInstancedMesh' in mesh))
      object.fail('holds an InstancedMesh, whose copies cannot bend apart; give a Mesh for each');
    const sources = surfaces.map((surface) => {
      const { positions, triangles, normals } = surface;
      return { ...surface, display: { positions, triangles, normals } };
    });
    return new SoftView(this.#host, entity, object.value as Object3D, sources);
  }

  /** Each gets an object like its parent's, and beside it. */
  #addPieces(parent: Entity, pieces: readonly Entity[]): void {
    const view = this.#entries.get(parent)?.view;
    if (!(view instanceof SoftView)) return;
    for (const piece of pieces) {
      // An earlier listener may have removed it, or drawn it.
      const record = findBody(this.world, piece);
      if (!record || this.#entries.has(piece)) continue;
      const copy = view.copyFor(piece);
      view.object.parent?.add(copy.object);
      this.#add(record, copy, [{ dispose: () => copy.object.removeFromParent() }]);
    }
  }

  #add(record: BodyRecord, view: View, owned: Entry['owned'] = []): void {
    const entry = { view, owned, isEnabled: true };
    this.#entries.set(record.entity, entry);
    this.#entities.set(view.object, record.entity);
    this.#drawing((drawing) => this.#draw(record, entry, drawing));
  }

  /** All that the views record for the GPU goes in one submission. */
  #drawing(draw: (drawing: Drawing) => void): void {
    const gpu = gpuOf(this.renderer);
    let encoder: GPUCommandEncoder | undefined;
    const open = (): GPUCommandEncoder => {
      encoder ??= gpu?.device.createCommandEncoder();
      return encoder as GPUCommandEncoder;
    };
    draw({ gpu, encoder: open });
    if (encoder) gpu?.device.queue.submit([encoder.finish()]);
    const { remeshings } = this.#host;
    for (let next = remeshings.shift(); next; next = remeshings.shift()) this.#onRemesh?.(next);
  }

  #draw(record: BodyRecord, entry: Entry, drawing: Drawing): void {
    const { hostBody, isEnabled } = record;
    const { view, drawn } = entry;
    if (isEnabled !== entry.isEnabled) view.object.visible = entry.isEnabled = isEnabled;
    const share = isStill(hostBody) ? undefined : this.world.interpolation;
    const hasMoved = drawn?.hostBody !== hostBody || drawn.share !== share;
    if (hasMoved) entry.drawn = { hostBody, share };
    const garment = this.#garmentDriver?.garments.get(record.entity);
    garment?.pose();
    garment?.lead((view as SoftView).shift);
    view.draw(record, hasMoved, drawing);
  }

  #undrawn(entity: Entity): BodyRecord {
    this.#checkOpen();
    const record = requireBody(this.world, entity);
    if (this.#entries.has(entity)) new Input(entity, record.label, 'entity').fail('is drawn already; unbind it first');
    return record;
  }

  /** The object, unless it or a part of it is bound already. */
  #free(object: Object3D, label: string): Input {
    this.#checkOpen();
    const input = new Input(object, label, 'object');
    const refuse = (entity: Entity): never => input.fail(`is drawing ${labelOf(entity)}; unbind that, or give a clone`);
    parseObject(input).traverse((part) => this.#entities.has(part) && refuse(this.#entities.get(part) as Entity));
    const holder = this.entityOf(object);
    if (holder && this.#entries.get(holder)?.view instanceof SoftView) refuse(holder);
    return input;
  }

  #checkOpen(): void {
    if (this.#isDisposed) throw new StaleError('the stage has been disposed');
  }
}

function labelFor(object: Object3D | undefined, description: { name?: string } | undefined): string {
  const name = description?.name ?? object?.name;
  return name ? `entity '${name}'` : 'a new entity';
}
