/** A finger leaves between two taps, and a hand may slip off for a moment. */
const GRACE_MS = 700;

/** Keeps the row under the pointer at its place on the screen, whatever changes around it. */
export class PointerHold {
  readonly #area: HTMLElement;
  #anchor: { readonly row: Element; readonly top: number } | undefined;
  #heldUntil = -Infinity;
  #shift = 0;

  constructor(area: HTMLElement) {
    this.#area = area;
    // Not on entering, which a table also causes by appearing under a pointer that rests.
    area.addEventListener('pointermove', (event) => this.#aimAt(event));
    area.addEventListener('pointerdown', (event) => this.#aimAt(event));
    area.addEventListener('wheel', () => this.#release(Infinity), { passive: true });
    area.addEventListener('pointercancel', () => this.#release(-Infinity));
    area.addEventListener('pointerleave', () => this.#release(performance.now() + GRACE_MS));
  }

  /** Whether rows have to keep their order, and those that are gone their room. */
  get isHeld(): boolean {
    return performance.now() < this.#heldUntil;
  }

  /** Call it once everything has been updated. It makes up for what has grown or shrunk above. */
  steady(): void {
    const anchor = this.isHeld ? this.#anchor : undefined;
    this.#area.toggleAttribute('data-held', this.isHeld);
    if (!anchor?.row.isConnected) return this.isHeld ? undefined : this.#shiftTo(0);
    const moved = (): number => anchor.row.getBoundingClientRect().top - anchor.top;
    this.#area.closest('.content')!.scrollTop += moved();
    this.#shiftTo(this.#shift - moved());
  }

  #aimAt({ target }: PointerEvent): void {
    const row = (target as Element).closest('tbody tr');
    this.#anchor = row ? { row, top: row.getBoundingClientRect().top } : undefined;
    this.#heldUntil = Infinity;
  }

  /** The user scrolls or leaves, so no row is aimed at. The order holds until `at`. */
  #release(at: number): void {
    this.#anchor = undefined;
    this.#heldUntil = Math.min(this.#heldUntil, at);
  }

  #shiftTo(pixels: number): void {
    if (pixels !== this.#shift) this.#area.style.marginTop = `${pixels}px`;
    this.#shift = pixels;
  }
}
