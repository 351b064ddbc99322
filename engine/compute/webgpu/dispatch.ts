import type { Gate } from '../backend.ts';
import type { Catalog } from '../library.ts';
import { loadWord } from './bindings.ts';

/** The most workgroups that WebGPU guarantees along one dimension. Longer dispatches wrap into a second. */
export const MOST_WORKGROUPS = 65535;

/** One compute pipeline, and how large its dispatch is at the present capacities. */
export interface Dispatch {
  readonly label: string;
  readonly code: string;
  workgroups(): number;
}

/** How an operation runs on the device, and the scratch space that it needs at the present capacities. */
export interface Plan {
  readonly dispatches: readonly Dispatch[];
  /** Words at the start of the scratch arena, which are zero between operations. */
  zeroedWords(): number;
  /** Words after those, which may hold anything. */
  freeWords(): number;
}

/**
 * How rows are dealt out to invocations. A GPU wants many invocations, with a row each. SwiftShader never skips a
 * branch, so there an invocation with nothing to do costs as much as a busy one, and only few make a shut gate cheap.
 */
export class Tiling {
  /** The invocations of one workgroup, and its rows. */
  readonly lanes: number;
  readonly rows: number;
  /** The invocations that share a row of a `@team` kernel: a whole workgroup, or one, as for any other kernel. */
  readonly team: number;

  constructor(adapter: string) {
    [this.lanes, this.rows, this.team] = /swiftshader/i.test(adapter) ? [4, 512, 1] : [64, 64, 64];
  }

  workgroups(rows: number): number {
    return Math.ceil(rows / this.rows);
  }

  /** A loop that runs `body` for each `row` below `end` in the given tile. */
  loop(tile: string, end: string, body: string): string {
    return `{
    let first = ${tile} * ${this.rows}u;
    let end = min(first + ${this.rows}u, ${end});
    for (var row = first + lane; row < end; row += ${this.lanes}u) { ${body} }
  }`;
  }

  /** The functions that `@team` kernels call. If a team is a workgroup, the entry point must set `ownLane`. */
  teamFunctions(): string {
    const common = `var<private> ownLane: u32;
fn teamLane() -> u32 { return ownLane; }
fn teamSize() -> u32 { return ${this.team}u; }`;
    if (this.team === 1) return `${common}\nfn teamBarrier() {}\nfn teamUniform(value: u32) -> u32 { return value; }`;
    return `${common}
var<workgroup> teamWord: u32;
fn teamBarrier() { storageBarrier(); }
fn teamUniform(value: u32) -> u32 {
  if ownLane == 0u { teamWord = value; }
  storageBarrier();
  return workgroupUniformLoad(&teamWord);
}`;
  }

  /** An entry point whose body sees `group` and `lane`, its place in the group. */
  entryPoint(body: string): string {
    return `@compute @workgroup_size(${this.lanes})
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let group = id.x + ${MOST_WORKGROUPS}u * id.y;
  ${body}
}`;
  }
}

/** A WGSL condition. */
export function isOpen(catalog: Catalog, gate: Gate): string {
  const [open] = catalog.table('gates').columns[0].strips;
  return gate === 0 ? 'true' : `((${loadWord(open, '0u')} & ${gate >>> 0}u) != 0u)`;
}
