import { tables } from '../compute/generated/layout.ts';
import { USAGE } from '../compute/webgpu/arenas.ts';
import { WebGpuBackend } from '../compute/webgpu/backend.ts';
import type { Entity } from '../ecs/ecsy.ts';
import { findBody, reconcilerOf } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import { Simulation } from '../simulation/simulation.ts';
import type { HostBody } from '../world/lifecycle/host-body.ts';

const ROW_BYTES = 16;

interface Shared {
  simulation: Simulation;
  backend: WebGpuBackend;
}

/** The feeds on a world's own device. One submission after each step serves them all. */
const sharers = new WeakMap<World, Set<NodeFeed>>();

/**
 * Keeps a soft body's last two steps on a device. If the world runs there, each step is copied from buffer to buffer.
 * Otherwise, and for a body that has just been made, the nodes are uploaded.
 */
export class NodeFeed {
  readonly previous: GPUBuffer;
  readonly latest: GPUBuffer;
  /** For each of the caller's nodes, its row in those two. */
  readonly rows: GPUBuffer;
  readonly #shared?: Shared;
  readonly #padded: Float32Array<ArrayBuffer>;
  /** What the buffers hold. */
  #hostBody?: HostBody;
  #step = -1;
  #isStill = false;

  constructor(
    readonly world: World,
    readonly entity: Entity,
    readonly device: GPUDevice,
    count: number,
  ) {
    const usage = USAGE.storage | USAGE.copySource | USAGE.copyDestination;
    const allocate = (size: number): GPUBuffer => device.createBuffer({ label: 'palpate nodes', size, usage });
    this.previous = allocate(ROW_BYTES * count);
    this.latest = allocate(ROW_BYTES * count);
    this.rows = allocate(4 * count);
    this.#padded = new Float32Array(4 * count);
    const { simulation } = reconcilerOf(entity).channel;
    if (!(simulation instanceof Simulation)) return;
    const { backend } = simulation;
    if (!(backend instanceof WebGpuBackend) || backend.device !== device) return;
    this.#shared = { simulation, backend };
    NodeFeed.#sharersOf(world, device).add(this);
  }

  static #sharersOf(world: World, device: GPUDevice): Set<NodeFeed> {
    const known = sharers.get(world);
    if (known) return known;
    const feeds = new Set<NodeFeed>();
    sharers.set(world, feeds);
    // The event comes before the next step is submitted, which would overwrite the positions.
    world.on('step', () => {
      if (feeds.size === 0) return;
      const encoder = device.createCommandEncoder();
      for (const feed of feeds) feed.#copyStep(encoder);
      device.queue.submit([encoder.finish()]);
    });
    return feeds;
  }

  /** Uploads whatever the copies have not brought. */
  catchUp(hostBody: HostBody): void {
    const isSame = hostBody === this.#hostBody;
    if (isSame && hostBody.state.step === this.#step && isStill(hostBody) === this.#isStill) return;
    if (!isSame) this.device.queue.writeBuffer(this.rows, 0, hostBody.nodeIndices.slice());
    this.#upload(this.previous, hostBody.previous.positions);
    this.#upload(this.latest, hostBody.positions);
    this.#note(hostBody);
  }

  dispose(): void {
    sharers.get(this.world)?.delete(this);
    for (const buffer of [this.previous, this.latest, this.rows]) buffer.destroy();
  }

  #copyStep(encoder: GPUCommandEncoder): void {
    const { simulation, backend } = this.#shared as Shared;
    // After a lost device the world is on another back end, and the nodes are uploaded from then on.
    if (simulation.backend !== backend || backend.loss) return;
    const hostBody = findBody(this.world, this.entity)?.hostBody;
    if (!hostBody || hostBody !== this.#hostBody || !hostBody.isSimulated) return;
    const first = simulation.firstNodeOf(hostBody.id);
    if (first === undefined || hostBody.state.step !== this.#step + 1) return;
    const source = backend.locate(tables.nodes.position, first);
    const size = (ROW_BYTES * hostBody.positions.length) / 3;
    if (isStill(hostBody)) encoder.copyBufferToBuffer(...source, this.previous, 0, size);
    else encoder.copyBufferToBuffer(this.latest, 0, this.previous, 0, size);
    encoder.copyBufferToBuffer(...source, this.latest, 0, size);
    this.#note(hostBody);
  }

  #upload(buffer: GPUBuffer, positions: Float64Array): void {
    const padded = this.#padded;
    for (let node = 0; node < positions.length / 3; node++)
      for (let axis = 0; axis < 3; axis++) padded[4 * node + axis] = positions[3 * node + axis];
    this.device.queue.writeBuffer(buffer, 0, padded);
  }

  #note(hostBody: HostBody): void {
    this.#hostBody = hostBody;
    this.#step = hostBody.state.step;
    this.#isStill = isStill(hostBody);
  }
}

/** Whether its last two steps are the same. */
export function isStill({ state, isSimulated, body }: HostBody): boolean {
  return state.asleep || !isSimulated || !body.nodes;
}
