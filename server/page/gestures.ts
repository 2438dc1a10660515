/** Pixels dragged, pixels scrolled, or the `code` of a key. */
export type Gesture = { drag: [right: number, down: number] } | { scroll: number } | { key: string };

/** Scrolling and keys have no end of their own, so they count as over after this long. */
const REST_MS = 400;

/**
 * Calls `onMove` for each step of a gesture, and `onRest` once it is over. `onMove` returns whether the step did
 * anything. A button inside the viewport acts as the key in its `data-key`.
 */
export function watchGestures(viewport: HTMLElement, onMove: (gesture: Gesture) => boolean, onRest: () => void): void {
  let last: PointerEvent | undefined;
  let hasMoved = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  function step(event: Event, gesture: Gesture): void {
    if (!onMove(gesture)) return;
    event.preventDefault();
    clearTimeout(timer);
    timer = setTimeout(onRest, REST_MS);
  }

  viewport.addEventListener('pointerdown', (event) => {
    if (event.button !== 0 || (event.target as Element).closest('button, video')) return;
    viewport.setPointerCapture(event.pointerId);
    [last, hasMoved] = [event, false];
  });
  viewport.addEventListener('pointermove', (event) => {
    if (event.pointerId !== last?.pointerId) return;
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    last = event;
    if (right !== 0 || down !== 0) hasMoved = onMove({ drag: [right, down] }) || hasMoved;
  });
  viewport.addEventListener('lostpointercapture', () => {
    if (hasMoved) onRest();
    [last, hasMoved] = [undefined, false];
  });
  viewport.addEventListener('wheel', (event) => step(event, { scroll: event.deltaY }), { passive: false });
  viewport.addEventListener('keydown', (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey) step(event, { key: event.code });
  });
  viewport.addEventListener('click', (event) => {
    const { key } = (event.target as HTMLElement).dataset;
    if (key) step(event, { key });
  });
}
