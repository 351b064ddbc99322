import { Input } from '../engine/check.ts';
import type { Entity } from '../engine/ecs/ecsy.ts';

/** A three.js renderer, or anything else that can draw a session. */
export interface XRRenderer {
  xr: {
    enabled: boolean;
    setSession(session: XRSession): Promise<unknown>;
    getReferenceSpace(): XRReferenceSpace | null;
    setReferenceSpaceType?(type: XRReferenceSpaceType): void;
  };
  backend?: object;
  domElement?: EventTarget;
  resetState?(): void;
}

/** The spheres that stand for a controller or a fingertip. */
export interface ProbeOptions {
  /** In metres, at the player's scale. Default: 0.015 for a controller, and a fingertip's own. */
  radius?: number;
  /** In newtons. Default: 10. */
  maxForce?: number;
  /** In N/m. Default: 1000. */
  stiffness?: number;
  /** Default: 1. */
  friction?: number;
  /** Default: thumb and index. */
  fingers?: readonly Finger[];
}

const FINGERS = ['thumb', 'index', 'middle', 'ring', 'pinky'] as const;
export type Finger = (typeof FINGERS)[number];

export interface VROptions {
  /** What draws the session. Give a function to draw with WebGPU where the session offers that, and else with WebGL. */
  renderer: XRRenderer | ((api: 'webgl' | 'webgpu') => XRRenderer | Promise<XRRenderer>);
  /** Places, turns and evenly scales the player's room in the world, as the camera's parent does in three.js. */
  origin?: { matrixWorld: { elements: ArrayLike<number> } };
  /** Whether hands that hold no tool touch and grab. Default: true. */
  probes?: boolean | ProbeOptions;
  /** Which bodies may be grabbed. Default: all soft and dynamic ones. */
  canGrab?(entity: Entity): boolean;
  /** Of a grab, in newtons. Default: five times the body's weight. */
  grabForce?: number;
  /** The force at which a controller vibrates fully, in newtons. Default: 5. */
  fullForce?: number;
  /** How fast a hand closes the gap that lost tracking or recentring left, in m/s of the world's time. Default: 0.3. */
  glideSpeed?: number;
  /** The milliseconds for a step during a session, unless the world has a budget of its own. Default: 8. */
  timeBudget?: number | false;
  /** Where a browser without WebXR gets the polyfill's Cardboard view. Default: `'phones'`. */
  cardboard?: 'phones' | 'always' | 'never';
}

export type ProbeSettings = Required<Omit<ProbeOptions, 'radius'>> & Pick<ProbeOptions, 'radius'>;

export interface Settings extends Required<Omit<VROptions, 'origin' | 'probes' | 'grabForce'>> {
  origin?: VROptions['origin'];
  probes?: ProbeSettings;
  grabForce?: number;
}

const POSITIVE = { above: 0 };

export function parseOptions(options: VROptions): Settings {
  const input = new Input(options, 'createVR', '').members(
    'renderer',
    'origin',
    'probes',
    'canGrab',
    'grabForce',
    'fullForce',
    'glideSpeed',
    'timeBudget',
    'cardboard',
  );
  const { renderer, origin, probes, canGrab, timeBudget } = input;
  if (typeof renderer.value !== 'function') checkRenderer(renderer);
  if (origin.given && options.origin?.matrixWorld?.elements?.length !== 16) origin.expected('an Object3D');
  if (canGrab.given && typeof canGrab.value !== 'function') canGrab.expected('a function');
  return {
    renderer: options.renderer,
    origin: options.origin,
    probes:
      probes.value === false ? undefined : parseProbes(probes.value === true ? new Input({}, '', '') : probes.or({})),
    canGrab: options.canGrab ?? (() => true),
    grabForce: input.grabForce.optional((force) => force.number(POSITIVE)),
    fullForce: input.fullForce.or(5).number(POSITIVE),
    glideSpeed: input.glideSpeed.or(0.3).number(POSITIVE),
    timeBudget: timeBudget.value !== false && timeBudget.or(8).number(POSITIVE),
    cardboard: input.cardboard.or('phones').oneOf('phones', 'always', 'never'),
  };
}

export function checkRenderer(input: Input): XRRenderer {
  const renderer = input.value as XRRenderer | undefined;
  return typeof renderer?.xr?.setSession === 'function' ? renderer : input.expected('a three.js renderer');
}

function parseProbes(input: Input): ProbeSettings {
  const fields = input.members('radius', 'maxForce', 'stiffness', 'friction', 'fingers');
  const fingers = fields.fingers.or(['thumb', 'index']).items();
  return {
    radius: fields.radius.optional((radius) => radius.number(POSITIVE)),
    maxForce: fields.maxForce.or(10).number(POSITIVE),
    stiffness: fields.stiffness.or(1000).number(POSITIVE),
    friction: fields.friction.or(1).number({ least: 0 }),
    fingers: [...new Set(fingers.map((finger) => finger.oneOf(...FINGERS)))],
  };
}
