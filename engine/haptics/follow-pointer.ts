import { Input } from '../check.ts';
import type { VectorLike } from '../world/descriptions.ts';
import type { Stylus } from './stylus.ts';

export interface PointerOptions {
  /** How many metres of the device's space the element is wide. Default: 0.2. */
  width?: number;
  /** In place of that: the position for a point of the element, whose coordinates run from 0 to 1, right and down. */
  place?: (across: number, down: number, buttons: number) => VectorLike;
}

/** The wheel's travel for each pixel that it would scroll, as a share of the width. */
const WHEEL = 2e-4;

/**
 * Lets a mouse, pen or finger over the element guide a pointer or a simulated device. The element is the plane z = 0,
 * with the origin in its middle, and the wheel moves along z. Returns the function that stops it.
 */
export function followPointer(element: HTMLElement, stylus: Stylus, options: PointerOptions = {}): () => void {
  const given = new Input(options, 'followPointer', '').members('width', 'place');
  const width = given.width.or(0.2).number({ above: 0 });
  if (given.place.given && typeof options.place !== 'function') given.place.expected('a function');
  let depth = 0;
  const follow = (event: MouseEvent): void => {
    const box = element.getBoundingClientRect();
    const [across, down] = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    const position = options.place?.(across, down, event.buttons) ?? [
      width * (across - 0.5),
      (width * (0.5 - down) * box.height) / box.width,
      depth,
    ];
    if (stylus.isOpen) stylus.guide({ position, buttons: event.buttons });
  };
  const scroll = (event: WheelEvent): void => {
    event.preventDefault();
    depth += WHEEL * width * event.deltaY;
    follow(event);
  };
  const listening = new AbortController();
  const { signal } = listening;
  for (const type of ['pointermove', 'pointerdown', 'pointerup'] as const)
    element.addEventListener(type, follow, { signal });
  if (!options.place) element.addEventListener('wheel', scroll, { signal, passive: false });
  return () => listening.abort();
}
