// Cuts a display mesh with its body. It needs only the mesh as it is now, so any display mesh can be cut at any time.

import { between } from '../crossings-predicates.ts';
import { type Boxes, BoxTree, boxAround, boxesAround } from '../crossings-tree.ts';
import type { Blends } from '../embedding.ts';
import type { DisplayBinding } from '../skin.ts';
import { pointAt } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { AT_REST, type CutMesh, type Element, type Node, shapeOf } from './cut-mesh.ts';
import { clearanceAt } from './lips.ts';
import {
  cellsWithLips,
  distanceToLip,
  elementsAfter,
  findChanges,
  HAS_LIP,
  heightOverLip,
  type Lip,
  type Location,
  lipsOf,
  locate,
  nearestOnLip,
  nodesOfBlend,
} from './locating.ts';
import { sizeOf } from './scoring.ts';
import { measureOf } from './simplex.ts';
import type { Tables } from './tables.ts';

/** The longest edge near a lip, in the elements' shortest edges. An edge can be severed only once. */
const LONGEST_EDGE = 0.8;
/** In the same unit: the distance assumed from a point to the material, where it has not been measured. */
const USUAL_STAND_OFF = 0.1;
/** An edge is near a lip within this share of its length. */
const HALVING_MARGIN = 0.1;

/** A vertex of the cut display mesh. */
export interface Spot {
  rest: Vector3;
  /** The vertices of the given mesh that it blends, at most three, with their weights. */
  sources: Map<number, number>;
  /** The element that carries it. Without one, it keeps its blend in the uncut binding. */
  host?: Element;
}

interface Corner extends Spot {
  /** The nodes that carried it before any cut. */
  nodes: Node[];
  isGone: boolean;
  /** How far it is from the material. */
  standOff: number;
  /** Keyed by an edge's other end: the edge's midpoint, and where the edge leaves this side of the cut. */
  middles: Map<Corner, Corner>;
  exits: Map<Corner, Spot | undefined>;
}

export interface CutDisplay {
  /** Three for each triangle. A number is a vertex of the given mesh that no cut has come near. */
  corners: (Spot | number)[];
  /** For each triangle, the given one that it is part of. */
  sourceTriangles: number[];
}

/** Where a point of a display mesh was found, at this version of the cut mesh. */
interface Finding {
  nodes: Node[];
  version: number;
  location?: Location;
}

/** Cached by vertex index, or by a new point's position. A cut invalidates few of them. */
const findings = new WeakMap<CutMesh, WeakMap<DisplayBinding, Map<number | string, Finding>>>();

const triangleBoxes = new WeakMap<DisplayBinding, Boxes>();

const box = new Float64Array(6);

/** `embed` ties a point to the uncut body. */
export function cutDisplay(mesh: CutMesh, whole: DisplayBinding, embed: (point: Vector3) => Blends): CutDisplay {
  return new DisplayCutter(mesh, whole, embed).run();
}

class DisplayCutter {
  readonly #result: CutDisplay = { corners: [], sourceTriangles: [] };
  readonly #corners = new Map<number, Corner>();
  readonly #changes: Uint8Array;
  readonly #findings: Map<number | string, Finding>;
  readonly #tables: Tables;
  readonly #lips: Lip[] = [];
  readonly #tree: BoxTree;
  /** The means, over the lips, of an element's shortest edge and of the clearance. */
  readonly #size: number;
  readonly #clearance: number;

  constructor(
    readonly mesh: CutMesh,
    readonly whole: DisplayBinding,
    readonly embed: (point: Vector3) => Blends,
  ) {
    this.#changes = findChanges(mesh);
    this.#tables = mesh.tables;
    const known = findings.get(mesh) ?? new WeakMap();
    this.#findings = known.get(whole) ?? new Map();
    findings.set(mesh, known.set(whole, this.#findings));
    const cells = cellsWithLips(mesh);
    for (const cell of cells) this.#lips.push(...lipsOf(cell, shapeOf(cell, AT_REST)));
    const boxes = new Float64Array(6 * this.#lips.length);
    for (const [index, { corners }] of this.#lips.entries()) boxes.set(boxAround(corners, 0, box), 6 * index);
    this.#tree = new BoxTree(boxes);
    this.#size = cells.reduce((sum, { owner }) => sum + sizeOf(owner, AT_REST) / cells.length, 0) || Infinity;
    this.#clearance = cells.reduce((sum, { corners }) => sum + clearanceAt(corners[0]) / cells.length, 0);
  }

  run(): CutDisplay {
    const { triangles, positions, nodes } = this.whole;
    const boxes = triangleBoxes.get(this.whole) ?? boxesAround(positions, triangles, 3);
    triangleBoxes.set(this.whole, boxes);
    const areChanged = changesOfBlends(nodes, this.#changes);
    for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
      const a = triangles[3 * triangle];
      const b = triangles[3 * triangle + 1];
      const c = triangles[3 * triangle + 2];
      if (areChanged[a] | areChanged[b] | areChanged[c] || this.#isNearLips(boxes, triangle, 0)) {
        this.#review([a, b, c], boxes, triangle);
        continue;
      }
      this.#result.corners.push(a, b, c);
      this.#result.sourceTriangles.push(triangle);
    }
    return this.#result;
  }

  #review(ends: number[], boxes: Boxes, triangle: number): void {
    const corners = ends.map((vertex) => this.#cornerAt(vertex));
    const standOff = Math.max(corners[0].standOff, corners[1].standOff, corners[2].standOff);
    if (corners.some(({ isGone }) => isGone) || this.#isNearLips(boxes, triangle, standOff))
      this.#divide(corners, triangle);
    else this.#add(corners.map(plain), triangle);
  }

  /** Pads the triangle's box by the most that an edge may miss a lip and still be severed or halved. */
  #isNearLips(boxes: Boxes, triangle: number, standOff: number): boolean {
    let margin = 2 * standOff + 3 * this.#clearance;
    for (let axis = 0; axis < 3; axis++)
      margin += HALVING_MARGIN * (boxes[6 * triangle + 3 + axis] - boxes[6 * triangle + axis]);
    for (let side = 0; side < 6; side++) box[side] = boxes[6 * triangle + side] + (side < 3 ? -margin : margin);
    return this.#tree.meets(box, 0);
  }

  #add(corners: (Spot | number)[], source: number): void {
    for (let last = 2; last < corners.length; last++) {
      this.#result.corners.push(corners[0], corners[last - 1], corners[last]);
      this.#result.sourceTriangles.push(source);
    }
  }

  #cornerAt(vertex: number): Corner {
    const { mesh, whole } = this;
    const corner =
      this.#corners.get(vertex) ??
      this.#place(pointAt(whole.positions, vertex), new Map([[vertex, 1]]), vertex, () =>
        nodesOfBlend(mesh, whole, vertex),
      );
    this.#corners.set(vertex, corner);
    return corner;
  }

  #place(rest: Vector3, sources: Spot['sources'], key: number | string, findNodes: () => Node[]): Corner {
    const finding = this.#findings.get(key) ?? { nodes: findNodes(), version: -1 };
    this.#findings.set(key, finding);
    const { nodes } = finding;
    const corner: Corner = { rest, sources, nodes, isGone: false, standOff: 0, middles: new Map(), exits: new Map() };
    if (sources.size === 1 && !nodes.some(({ id }) => this.#changes[id])) return corner;
    const { version, versions } = this.#tables;
    if (nodes.some(({ id }) => (versions[id] ?? 0) > finding.version))
      Object.assign(finding, { version, location: this.#locate(nodes, rest) });
    const found = finding.location;
    corner.host = found?.cell.owner;
    corner.standOff = found?.distance ?? 0;
    // Across a fold, the nearest material may be skin that this vertex never belonged to.
    const isAcrossFold =
      corner.standOff > this.#size / 2 &&
      nodes.some(({ id }) => !corner.host?.corners.some(({ origin }) => origin === id));
    corner.isGone = !found || found.beyondLip > 1e-3 * this.#clearance || isAcrossFold;
    return corner;
  }

  /** A point stays with its own element if no cut has come near that. */
  #locate(nodes: Node[], rest: Vector3): Location | undefined {
    const own = nodes.some(({ id }) => this.#changes[id] & HAS_LIP)
      ? []
      : [nodes[0], ...(nodes[0].copies ?? [])]
          .flatMap(({ elements }) => elements)
          .filter(({ corners }) => corners.every(({ origin }) => nodes.some(({ id }) => id === origin)));
    if (own.length !== 1) return locate(elementsAfter(this.mesh, nodes), rest, AT_REST);
    return { cell: own[0].cells[0], distance: USUAL_STAND_OFF * sizeOf(own[0], AT_REST), beyondLip: 0 };
  }

  /** Whether an edge is halved depends on that edge alone, so neighbours agree, also across a seam. */
  #divide(corners: Corner[], source: number): void {
    const lengths = corners.map((from, side) => {
      const ends = [from.rest, corners[(side + 1) % 3].rest];
      const length = measureOf(ends);
      return length > LONGEST_EDGE * this.#size && this.#lipsNear(ends, HALVING_MARGIN * length).length > 0
        ? length
        : 0;
    });
    const side = lengths.indexOf(Math.max(...lengths));
    if (lengths[side] === 0) {
      this.#clip(corners, source);
      return;
    }
    const [from, to, apex] = [0, 1, 2].map((offset) => corners[(side + offset) % 3]);
    let middle = from.middles.get(to);
    if (!middle) {
      const { rest, sources } = spotBetween(from, to, 0.5);
      middle = this.#place(rest, sources, String(rest), () => nodesOfBlend(this.mesh, this.embed(rest), 0));
      from.middles.set(to, middle);
      to.middles.set(from, middle);
    }
    this.#divide([from, middle, apex], source);
    this.#divide([middle, to, apex], source);
  }

  /** Each run of connected corners becomes a polygon, bounded by the lips on either side. */
  #clip(corners: Corner[], source: number): void {
    const isSevered = corners.map((from, side) => this.#isSevered(from, corners[(side + 1) % 3]));
    const count = isSevered.filter(Boolean).length;
    if (count === 0) this.#add(corners.map(plain), source);
    for (let side = 0; side < 3; side++) {
      if (!isSevered[side]) continue;
      const [before, first, second] = [0, 1, 2].map((offset) => corners[(side + offset) % 3]);
      if (first.isGone) continue;
      const entry = first.exits.get(before) as Spot;
      if (count === 1) {
        // The cut ends in this triangle, and is drawn as far as the opposite corner.
        this.#add([entry, plain(first), plain(second)], source);
        this.#add([plain(before), before.exits.get(first) as Spot, plain(second)], source);
      } else if (isSevered[(side + 1) % 3]) this.#add([entry, plain(first), first.exits.get(second) as Spot], source);
      else this.#add([entry, plain(first), plain(second), second.exits.get(before) as Spot], source);
    }
  }

  /** If so, each end that is left has an exit towards the other. */
  #isSevered(one: Corner, other: Corner): boolean {
    if (one.isGone && other.isGone) return true;
    if (one.exits.has(other)) return (one.exits.get(other) ?? other.exits.get(one)) !== undefined;
    const ends = [one, other];
    const exits = ends.map((from, end) => (from.isGone ? undefined : this.#findExit(from, ends[1 - end])));
    const isSevered = one.isGone || other.isGone || exits.every(Boolean) || areApart(one, other);
    for (const [end, from] of ends.entries()) {
      const to = ends[1 - end];
      const exit = isSevered && !from.isGone ? (exits[end] ?? this.#shortOf(from, to)) : undefined;
      from.exits.set(to, exit);
    }
    return isSevered;
  }

  /** The fallback for a severed edge that meets no lip. */
  #shortOf(from: Corner, to: Corner): Spot {
    const host = from.host ?? locate(elementsAfter(this.mesh, from.nodes), from.rest, AT_REST)?.cell.owner;
    return { ...spotBetween(from, to, to.isGone ? 0 : 0.5), host };
  }

  /** An edge that stands off the material passes a lip beyond its rim, so its exit is projected on to the lip. */
  #findExit(from: Corner, to: Corner): Spot | undefined {
    const margin =
      2 * Math.max(from.standOff, to.isGone ? USUAL_STAND_OFF * this.#size : to.standOff) + 3 * this.#clearance;
    let best: { lip: Lip; along: number; cost: number } | undefined;
    for (const lip of this.#lipsNear([from.rest, to.rest], margin)) {
      const [start, end] = [heightOverLip(lip, from.rest), heightOverLip(lip, to.rest)];
      if (start > this.#clearance / 2 || end <= Math.max(start, 0)) continue;
      const along = Math.max(start / (start - end), 0);
      const miss = distanceToLip(lip, between(from.rest, to.rest, along));
      const cost = miss + along * margin;
      if (miss <= margin && cost < (best?.cost ?? Infinity)) best = { lip, along, cost };
    }
    if (!best) return undefined;
    const { rest, sources } = spotBetween(from, to, best.along);
    return { rest: this.mesh.size === 4 ? nearestOnLip(best.lip, rest) : rest, sources, host: best.lip.cell.owner };
  }

  #lipsNear(points: Vector3[], margin: number): Lip[] {
    const found: Lip[] = [];
    this.#tree.search(boxAround(points, margin, box), 0, (index) => found.push(this.#lips[index]));
    return found;
  }
}

function changesOfBlends(nodes: Uint32Array, changes: Uint8Array): Uint8Array {
  const all = new Uint8Array(nodes.length / 4);
  for (let at = 0; at < nodes.length; at++) all[at >> 2] |= changes[nodes[at]];
  return all;
}

function plain(corner: Corner): Spot | number {
  return corner.host ? corner : [...corner.sources.keys()][0];
}

/** Whether their elements once shared nodes, and share none now. */
function areApart({ host: one }: Corner, { host: other }: Corner): boolean {
  const share = (key: 'id' | 'origin'): boolean =>
    one?.corners.some((node) => other?.corners.some((partner) => partner[key] === node[key])) ?? false;
  return share('origin') && !share('id');
}

function spotBetween(from: Spot, to: Spot, along: number): Spot {
  const sources = new Map([...from.sources].map(([vertex, weight]) => [vertex, (1 - along) * weight]));
  for (const [vertex, weight] of to.sources) sources.set(vertex, (sources.get(vertex) ?? 0) + along * weight);
  return { rest: between(from.rest, to.rest, along), sources };
}
