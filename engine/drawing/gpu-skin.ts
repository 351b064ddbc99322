import { Input } from '../check.ts';
import { SKIN_SHADER } from '../compute/generated/drawing.ts';
import { USAGE } from '../compute/webgpu/arenas.ts';
import { MOST_WORKGROUPS } from '../compute/webgpu/dispatch.ts';
import { type Entity, labelOf } from '../ecs/ecsy.ts';
import { StaleError } from '../errors.ts';
import { requireBody } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import { strandOf } from '../features/strand/strand.ts';
import type { DisplayBinding } from '../mesh/skin.ts';
import { NodeFeed } from './node-feed.ts';
import { NODE_BYTES, packNodes, packVertices } from './skin-tables.ts';

export interface GpuSkinOptions {
  /** The device that draws. If it is the world's `gpuDevice` too, the nodes never leave it. */
  device: GPUDevice;
  /** What to draw. Default: `world.displayBinding(entity)`. */
  binding?: DisplayBinding;
  /** At rest, four numbers for each vertex, as in glTF. */
  tangents?: ArrayLike<number>;
}

/** Buffers with the usage `STORAGE`. They are filled with f32, without padding, in world space. */
export interface SkinBuffers {
  /** Three numbers a vertex, each. */
  positions: GPUBuffer;
  normals: GPUBuffer;
  /** Four numbers a vertex. */
  tangents?: GPUBuffer;
}

const WORKGROUP = 64;

type Pipelines = Record<'nodes' | 'vertices', GPUComputePipeline>;
const pipelines = new WeakMap<GPUDevice, Pipelines>();

/** Does the work of `world.interpolateDisplay` on a GPU, straight into vertex buffers. It reads nothing back. */
export class GpuSkin {
  readonly binding: DisplayBinding;
  readonly #feed: NodeFeed;
  readonly #pipelines: Pipelines;
  readonly #settings = new ArrayBuffer(12);
  readonly #buffers: Record<'settings' | 'restNodes' | 'fans' | 'nodes' | 'vertices' | 'unused', GPUBuffer>;
  readonly #nodeGroup: GPUBindGroup;
  #targets?: SkinBuffers & { group: GPUBindGroup };
  #isDisposed = false;

  constructor(world: World, entity: Entity, options: GpuSkinOptions) {
    const input = new Input(options, 'GpuSkin', '').members('device', 'binding', 'tangents');
    const { device } = options;
    if (typeof device?.createComputePipeline !== 'function') input.device.expected('a GPUDevice');
    const { hostBody, label } = requireBody(world, entity);
    if (strandOf(hostBody.body))
      new Input(entity, label, 'entity').fail('is a strand; draw it with interpolateDisplay');
    const count = hostBody.nodeIndices.length;
    const binding = options.binding ?? world.displayBinding(entity);
    if (binding.body?.positions.length !== 3 * count) input.binding.expected(`a display binding of ${labelOf(entity)}`);
    const tangents = input.tangents.optional((given) => given.numbers());
    if (tangents && tangents.length !== binding.weights.length) input.tangents.expected('four numbers for each vertex');

    const allocate = (size: number, usage: number = USAGE.storage): GPUBuffer =>
      device.createBuffer({ label: 'palpate skin', size, usage: usage | USAGE.copyDestination });
    const upload = (data: ArrayBuffer): GPUBuffer => {
      const buffer = allocate(data.byteLength);
      device.queue.writeBuffer(buffer, 0, data);
      return buffer;
    };
    const { restNodes, fans, corners } = packNodes(binding);
    new Uint32Array(this.#settings)[1] = corners;
    this.binding = binding;
    this.#pipelines = pipelinesFor(device);
    this.#feed = new NodeFeed(world, entity, device, count);
    this.#buffers = {
      settings: allocate(16, USAGE.uniform),
      restNodes: upload(restNodes),
      fans: upload(fans),
      nodes: allocate(NODE_BYTES * count),
      vertices: upload(packVertices(binding, tangents)),
      unused: allocate(16),
    };
    const [feed, own] = [this.#feed, this.#buffers];
    const bound = [own.settings, feed.previous, feed.latest, feed.rows, own.restNodes, own.fans, own.nodes];
    this.#nodeGroup = this.#bind(this.#pipelines.nodes, { ...bound });
  }

  /** Fills the buffers with the body as it should be drawn now. Without an encoder to record into, it submits. */
  update(into: SkinBuffers, encoder?: GPUCommandEncoder): void {
    if (this.#isDisposed) throw new StaleError('the skin has been disposed');
    const { world, entity, device } = this.#feed;
    const vertexGroup = this.#groupFor(into);
    const { hostBody, label } = requireBody(world, entity);
    if (3 * hostBody.nodeIndices.length !== this.binding.body.positions.length)
      throw new StaleError(`${label} has other nodes since this skin was made, as after a cut; make a new GpuSkin`);
    this.#feed.catchUp(hostBody);
    new Float32Array(this.#settings)[0] = world.interpolation;
    new Uint32Array(this.#settings)[2] = Number(into.tangents !== undefined);
    device.queue.writeBuffer(this.#buffers.settings, 0, this.#settings);

    const recorder = encoder ?? device.createCommandEncoder();
    const pass = recorder.beginComputePass({ label: 'palpate skin' });
    dispatch(pass, this.#pipelines.nodes, this.#nodeGroup, this.binding.body.positions.length / 3);
    dispatch(pass, this.#pipelines.vertices, vertexGroup, this.binding.positions.length / 3);
    pass.end();
    if (!encoder) device.queue.submit([recorder.finish()]);
  }

  /** Frees its own buffers. */
  dispose(): void {
    this.#isDisposed = true;
    this.#feed.dispose();
    for (const buffer of Object.values(this.#buffers)) buffer.destroy();
  }

  #groupFor(into: SkinBuffers): GPUBindGroup {
    const known = this.#targets;
    const { positions, normals, tangents } = into;
    if (known && known.positions === positions && known.normals === normals && known.tangents === tangents)
      return known.group;
    const input = new Input(into, 'GpuSkin', 'into').members('positions', 'normals', 'tangents');
    for (const name of ['positions', 'normals', 'tangents'] as const) {
      const buffer = into[name];
      const size = ((name === 'tangents' ? 16 : 12) * this.binding.positions.length) / 3;
      const fits = buffer ? buffer.size >= size && buffer.usage & USAGE.storage : name === 'tangents';
      if (!fits) input[name].expected(`a GPUBuffer of at least ${size} bytes, with the usage STORAGE`);
    }
    const { settings, nodes, vertices, unused } = this.#buffers;
    const bound = { 0: settings, 6: nodes, 7: vertices, 8: positions, 9: normals, 10: tangents ?? unused };
    this.#targets = { ...into, group: this.#bind(this.#pipelines.vertices, bound) };
    return this.#targets.group;
  }

  #bind(pipeline: GPUComputePipeline, buffers: Record<number, GPUBuffer>): GPUBindGroup {
    const entries = Object.entries(buffers).map(([binding, buffer]) => ({ binding: +binding, resource: { buffer } }));
    return this.#feed.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  }
}

function pipelinesFor(device: GPUDevice): Pipelines {
  const known = pipelines.get(device);
  if (known) return known;
  const module = device.createShaderModule({ label: 'palpate skin', code: SKIN_SHADER });
  const [nodes, vertices] = ['placeNodes', 'placeVertices'].map((entryPoint) =>
    device.createComputePipeline({ label: entryPoint, layout: 'auto', compute: { module, entryPoint } }),
  );
  pipelines.set(device, { nodes, vertices });
  return { nodes, vertices };
}

function dispatch(pass: GPUComputePassEncoder, pipeline: GPUComputePipeline, group: GPUBindGroup, rows: number): void {
  const workgroups = Math.ceil(rows / WORKGROUP);
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, group);
  pass.dispatchWorkgroups(Math.min(workgroups, MOST_WORKGROUPS), Math.ceil(workgroups / MOST_WORKGROUPS));
}
