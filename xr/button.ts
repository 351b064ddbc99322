import type { VR } from './vr.ts';

/** A button that enters and leaves VR, and beside it what is amiss, as text. It comes unstyled. */
export function createButton(vr: VR): HTMLElement {
  const box = document.createElement('div');
  const button = document.createElement('button');
  const status = document.createElement('span');
  box.className = 'palpate-vr';
  button.type = 'button';
  status.setAttribute('role', 'status');
  box.append(button, ' ', status);
  const show = (): void => {
    button.textContent = vr.isPresenting ? 'Leave VR' : 'Enter VR';
    button.disabled = !vr.isAvailable;
    status.textContent = vr.message;
  };
  button.addEventListener('click', () => void (vr.isPresenting ? vr.leave() : vr.enter()));
  vr.on('message', show);
  show();
  return box;
}
