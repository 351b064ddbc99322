import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  EdgesGeometry,
  Group,
  LineBasicMaterial,
  LineSegments,
  type Material,
  Mesh,
  type Object3D,
  Vector3,
} from 'three';
import { toCreasedNormals } from 'three/addons/utils/BufferGeometryUtils.js';
import { createWorld, type Entity, spawnScene, type TriangleMesh, type World } from '../../engine/index.ts';
import { Stage } from '../../engine/three/index.ts';
import type { Controls, Exhibit, Named, Prop, Script, Setup, View } from '../exhibit.ts';
import { isSoft, namesIn, sceneOf, scriptOf } from '../staging.ts';
import type { Engine } from './backend.ts';
import { Beacon } from './scenery/beacon.ts';
import { dress } from './scenery/finishes.ts';
import { discard } from './scenery/setting.ts';
import type { Viewport } from './viewport.ts';

/** Steps to a frame, at most. It keeps time with drawing as slow as 10 frames a second, as it is without a GPU. */
const CATCH_UP = 6;

export interface Actor {
  prop: Prop;
  entity: Entity;
  /** What draws it, if anything does. */
  object?: Object3D;
}

/** One scene, in a world of its own. The physics runs in a worker, so a hard step never holds up a frame. */
export class Run {
  readonly stage: Stage;
  readonly actors: Actor[];
  /** All that is drawn for it. */
  readonly group = new Group();
  readonly controls: Controls = {};
  readonly named: Named;
  script: Script;
  /** Counts the times that a body has got a new mesh. */
  shapeChanges = 0;
  readonly #insides = new Map<Entity, Material>();
  readonly #beacon = new Beacon();
  readonly #start: Promise<Uint8Array>;
  #restarting?: Promise<void>;

  static async open(viewport: Viewport, exhibit: Exhibit, { backend, size }: Engine): Promise<Run> {
    const setup = await exhibit.build(size);
    const world = await createWorld({ maxCatchUp: CATCH_UP, threads: 'auto', ...setup.world, backend, worker: true });
    try {
      const run = new Run(viewport, exhibit, setup, world);
      await run.#start;
      run.#steer();
      return run;
    } catch (error) {
      world.dispose();
      throw error;
    }
  }

  private constructor(
    readonly viewport: Viewport,
    readonly exhibit: Exhibit,
    readonly setup: Setup,
    readonly world: World,
  ) {
    this.stage = new Stage(world, {
      renderer: viewport.renderer,
      cutMaterial: (entity) => this.#insideOf(entity),
      onRemesh: ({ mesh, restPositions }) => {
        setRest(mesh, restPositions);
        this.shapeChanges++;
      },
    });
    this.actors = spawnScene(world, sceneOf(setup)).map((entity, index) => {
      const prop = setup.entities[index];
      return { prop, entity, object: this.#draw(entity, prop) };
    });
    // Before the script, since a restart runs that again.
    this.#start = world.snapshot();
    this.named = namesIn(world);
    this.script = scriptOf(setup, world);
    world.on('step', () => this.#steer());
  }

  /** Of simulated time. */
  get seconds(): number {
    return this.world.stats.step * this.world.timeStep;
  }

  get isRestarting(): boolean {
    return this.#restarting !== undefined;
  }

  /** Solids and membranes. */
  get softBodies(): Actor[] {
    return this.actors.filter(
      ({ prop, entity }) => (prop.deformableBody ?? prop.membrane) && prop.enabled !== false && this.world.has(entity),
    );
  }

  /** Puts it in the viewport, in place of the last scene's surroundings. */
  enter(): void {
    const hasFloor = this.actors.some(({ prop }) => prop.collider?.shape.type === 'plane' && !prop.look);
    this.viewport.frame(this.exhibit.view ?? this.#overview(hasFloor), this.exhibit.setting, hasFloor);
    this.viewport.scene.add(this.group.add(this.#beacon));
  }

  /** Lets this many seconds pass, which may be none, and brings what is drawn up to date. */
  advance(seconds: number): void {
    if (this.isRestarting) return;
    if (seconds > 0) this.stage.advance(seconds);
    else this.stage.sync();
    this.#beacon.show(this.script.beacon?.(), this.seconds);
    this.follow(seconds);
  }

  /** Lets the camera drift after the body that it follows, for this long. */
  follow(seconds: number): void {
    const { follow } = this.exhibit;
    if (follow) this.viewport.follow(new Vector3(...this.world.state(this.named(follow)).centerOfMass), seconds);
  }

  restart(): Promise<void> {
    this.#restarting ??= this.#restore();
    return this.#restarting;
  }

  dispose(): void {
    discard(this.group);
    for (const material of this.#insides.values()) material.dispose();
    this.stage.dispose();
    this.world.dispose();
  }

  async #restore(): Promise<void> {
    try {
      await this.world.restore(await this.#start);
      this.script = scriptOf(this.setup, this.world);
    } finally {
      this.#restarting = undefined;
    }
    this.#steer();
  }

  #overview(hasFloor: boolean): View {
    const box = new Box3();
    for (const { prop, entity } of this.actors) {
      if (!isSoft(prop) && (prop.collider?.motion ?? 'static') === 'static') continue;
      const { min, max } = this.world.state(entity).bounds;
      box.expandByPoint(new Vector3(...min)).expandByPoint(new Vector3(...max));
    }
    if (hasFloor) box.min.y = Math.min(box.min.y, 0);
    const [at, span] = [box.getCenter(new Vector3()), box.getSize(new Vector3()).length() || 1];
    return { at: at.toArray(), from: at.addScaledVector(new Vector3(0.8, 0.7, 1.8), span).toArray() };
  }

  #steer(): void {
    if (!this.isRestarting) this.script.steer(this.seconds + this.world.timeStep, this.controls);
  }

  /** For the faces that cuts make. */
  #insideOf(entity: Entity): Material | undefined {
    const look = this.actors.find((actor) => actor.entity === entity)?.prop.look;
    if (!look) return undefined;
    const { finish, color, inside = color } = look;
    const material = this.#insides.get(entity) ?? dress(new BufferGeometry(), { finish, color: inside }, true);
    this.#insides.set(entity, material);
    return material;
  }

  #draw(entity: Entity, { look, collider, membrane }: Prop): Object3D | undefined {
    if (!look) return undefined;
    const object = look.surface ? new Mesh(geometryOf(look.surface)) : this.stage.show(entity);
    if (look.surface) this.stage.bind(entity, object);
    for (const mesh of meshesIn(object)) {
      if (!collider) setRest(mesh, this.world.displayBinding(entity).positions);
      mesh.material = dress(mesh.geometry, look, this.viewport.isPlain);
      if (membrane) mesh.material.side = DoubleSide;
      mesh.castShadow = mesh.receiveShadow = look.finish !== 'glass';
      if (look.finish === 'glass') mesh.add(edgesOf(mesh.geometry));
    }
    this.group.add(object);
    return object;
  }
}

export function meshesIn(object: Object3D | undefined): Mesh[] {
  return (object?.getObjectsByProperty('isMesh', true) ?? []) as Mesh[];
}

/** A finish is a function of these places, so that it sticks to a soft body. */
function setRest(mesh: Mesh, positions: Float32Array): void {
  mesh.geometry.setAttribute('rest', new BufferAttribute(positions.slice(), 3));
}

function geometryOf({ positions, triangles }: TriangleMesh): BufferGeometry {
  // Three merges corners that are within a hundredth of a unit, so it is given millimetres.
  const geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(Float32Array.from(positions), 3))
    .setIndex(Array.from(triangles))
    .scale(1000, 1000, 1000);
  return toCreasedNormals(geometry, 0.9).scale(0.001, 0.001, 0.001);
}

function edgesOf(geometry: BufferGeometry): LineSegments {
  const material = new LineBasicMaterial({ color: '#cfe9ff', transparent: true, opacity: 0.3 });
  return new LineSegments(new EdgesGeometry(geometry), material);
}
