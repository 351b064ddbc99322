import { type Camera, Plane, Raycaster, Vector2, Vector3 } from 'three';
import { Input } from '../check.ts';
import type { Entity } from '../ecs/ecsy.ts';
import { findBody } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import { Grip } from '../interaction/grip.ts';

export interface DragOptions {
  /** What hears the pointer. Default: the renderer's canvas. */
  element?: HTMLElement;
  /** Such as `OrbitControls`. They are disabled while a body is held. */
  controls?: { enabled: boolean };
  /** Which bodies may be held. Default: all that the stage draws and that can move. */
  filter?(entity: Entity): boolean;
  /** In newtons. Default: five times the body's weight. A driven collider keeps its own. */
  maxForce?: number;
  /** Of the patch of a soft body that is held, in metres. Default: 12% of the body's size. */
  radius?: number;
  /** Called when a pointer takes hold of a body. */
  onGrab?(entity: Entity): void;
  /** Called when it lets go. */
  onRelease?(entity: Entity): void;
}

interface Hold {
  entity: Entity;
  /** Facing the camera, through the point that was picked. */
  plane: Plane;
  moveTo(point: Vector3): void;
  release(): void;
}

/** Lets each pointer pick up a body, and move it across the screen. */
export class Drag {
  readonly #holds = new Map<number, Hold>();
  readonly #raycaster = new Raycaster();
  readonly #listening = new AbortController();
  readonly #element: HTMLElement;
  readonly #touchAction: string;
  #wereControlsEnabled = false;

  constructor(
    readonly world: World,
    readonly candidates: () => Entity[],
    readonly camera: Camera,
    readonly options: DragOptions,
    canvas: unknown,
  ) {
    const input = new Input(options, 'enableDrag', '');
    const fields = input.members('element', 'controls', 'filter', 'maxForce', 'radius', 'onGrab', 'onRelease');
    if (!camera?.isCamera) new Input(camera, 'enableDrag', 'camera').expected('a Camera');
    const element = fields.element.or(canvas).value as HTMLElement | undefined;
    if (!element?.setPointerCapture) fields.element.expected('an HTML element, unless the stage has a renderer');
    for (const size of [fields.maxForce, fields.radius]) size.optional((given) => given.number({ above: 0 }));
    for (const callback of [fields.filter, fields.onGrab, fields.onRelease])
      if (callback.given && typeof callback.value !== 'function') callback.expected('a function');

    this.#element = element as HTMLElement;
    const { style } = this.#element;
    // Or the browser would take a touch for scrolling.
    [this.#touchAction, style.touchAction] = [style.touchAction, 'none'];
    // In the capture phase, so that the controls are disabled before they hear of the press.
    const capturing = { capture: true, signal: this.#listening.signal };
    const listen = (name: string, listener: (event: PointerEvent) => void): void =>
      this.#element.addEventListener(name, listener as EventListener, capturing);
    listen('pointerdown', (event) => this.#press(event));
    listen('pointermove', (event) => this.#move(event));
    for (const name of ['pointerup', 'pointercancel', 'lostpointercapture'])
      listen(name, ({ pointerId }) => this.#release(pointerId));
  }

  dispose(): void {
    if (this.#listening.signal.aborted) return;
    this.#listening.abort();
    for (const pointer of [...this.#holds.keys()]) this.#release(pointer);
    this.#element.style.touchAction = this.#touchAction;
  }

  #press(event: PointerEvent): void {
    const { world, options } = this;
    if (event.button !== 0 || this.#holds.has(event.pointerId)) return;
    const only = this.candidates().filter(
      (entity) => findBody(world, entity)?.hostBody.body.nodes && (options.filter?.(entity) ?? true),
    );
    const { origin, direction } = this.#aim(event).ray;
    const hit = only.length > 0 ? world.raycast(origin, direction, { only }) : undefined;
    if (!hit) return;
    const { entity } = hit;
    const point = new Vector3(...hit.point);
    const plane = new Plane().setFromNormalAndCoplanarPoint(this.camera.getWorldDirection(new Vector3()), point);
    this.#holds.set(event.pointerId, { entity, plane, ...this.#take(entity, point) });
    if (options.controls && this.#holds.size === 1)
      [this.#wereControlsEnabled, options.controls.enabled] = [options.controls.enabled, false];
    // An event that a script made has no pointer to capture.
    if (event.isTrusted) this.#element.setPointerCapture(event.pointerId);
    options.onGrab?.(entity);
  }

  #take(entity: Entity, point: Vector3): Pick<Hold, 'moveTo' | 'release'> {
    const { world, options } = this;
    const isDriven = (): boolean => findBody(world, entity)?.hostBody.made.motion === 'driven';
    if (isDriven()) {
      const arm = new Vector3(...world.state(entity).position).sub(point);
      return { moveTo: (to) => isDriven() && world.setTarget(entity, { position: to.add(arm) }), release() {} };
    }
    const grip = new Grip(world, entity, point.toArray(), { maxForce: options.maxForce, radius: options.radius });
    return { moveTo: (position) => grip.moveTo({ position }), release: () => grip.release() };
  }

  #move(event: PointerEvent): void {
    const hold = this.#holds.get(event.pointerId);
    const point = hold && this.#aim(event).ray.intersectPlane(hold.plane, new Vector3());
    if (point) hold.moveTo(point);
  }

  #release(pointer: number): void {
    const hold = this.#holds.get(pointer);
    if (!hold) return;
    const { controls, onRelease } = this.options;
    this.#holds.delete(pointer);
    hold.release();
    if (controls && this.#holds.size === 0) controls.enabled = this.#wereControlsEnabled;
    onRelease?.(hold.entity);
  }

  #aim({ clientX, clientY }: PointerEvent): Raycaster {
    const { left, top, width, height } = this.#element.getBoundingClientRect();
    const place = new Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height);
    this.camera.updateWorldMatrix(true, false);
    this.#raycaster.setFromCamera(place, this.camera);
    return this.#raycaster;
  }
}
