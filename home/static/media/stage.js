// Zooms, pans and rotates one image inside a frame, by mouse, touch or method call.

const MAX_ZOOM = 12;
const MARGIN = 16;
const SWIPE = 60;
const TAP = 6;

export class Stage {
  // `onSwipe` gets -1 for a swipe to the left and 1 for one to the right. `onChange` follows every move.
  constructor(frame, image, { onSwipe, onChange, wheelZooms }) {
    Object.assign(this, { frame, image, onSwipe, onChange, zoom: 1, turns: 0, x: 0, y: 0, size: [1, 1] });
    this.pointers = new Map();
    frame.addEventListener("pointerdown", (event) => this.press(event));
    frame.addEventListener("pointermove", (event) => this.move(event));
    frame.addEventListener("pointerup", (event) => this.release(event));
    frame.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    frame.addEventListener("dblclick", (event) => (this.zoom > 1 ? this.fit() : this.zoomBy(2.5, this.pointOf(event))));
    frame.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !wheelZooms()) return;
        event.preventDefault();
        const pixels = Math.max(-60, Math.min(60, event.deltaY * (event.deltaMode ? 20 : 1)));
        this.zoomBy(Math.exp(-pixels / 200), this.pointOf(event));
      },
      { passive: false },
    );
    new ResizeObserver(() => this.draw()).observe(frame);
  }

  // A new page keeps the zoom, and starts at the top corner where reading starts.
  open(width, height, fromTheRight) {
    Object.assign(this, { size: [width, height], x: fromTheRight ? -Infinity : Infinity, y: Infinity });
    this.draw();
  }

  fit() {
    this.zoom = 1;
    this.draw();
  }

  rotate() {
    Object.assign(this, { turns: (this.turns + 1) % 4, x: -this.y, y: this.x });
    this.draw();
  }

  // The point, measured from the frame's centre, stays where it is.
  zoomBy(factor, [x, y] = [0, 0]) {
    const zoom = Math.max(1, Math.min(MAX_ZOOM, this.zoom * factor));
    const change = zoom / this.zoom;
    Object.assign(this, { zoom: zoom < 1.001 ? 1 : zoom, x: x + (this.x - x) * change, y: y + (this.y - y) * change });
    this.draw();
  }

  panBy(x, y) {
    this.x += x;
    this.y += y;
    this.draw();
  }

  draw() {
    const [across, down] = this.turns % 2 ? [...this.size].reverse() : this.size;
    const room = [Math.max(1, this.frame.clientWidth - MARGIN), Math.max(1, this.frame.clientHeight - MARGIN)];
    this.scale = this.zoom * Math.min(room[0] / across, room[1] / down);
    const within = (offset, spare) => Math.max(-Math.max(0, spare) / 2, Math.min(Math.max(0, spare) / 2, offset));
    this.x = within(this.x, across * this.scale - room[0]);
    this.y = within(this.y, down * this.scale - room[1]);
    Object.assign(this.image.style, {
      width: `${this.size[0] * this.scale}px`,
      height: `${this.size[1] * this.scale}px`,
      transform: `translate(-50%, -50%) translate(${this.x}px, ${this.y}px) rotate(${this.turns * 90}deg)`,
    });
    this.frame.classList.toggle("is-zoomed", this.zoom > 1);
    this.onChange();
  }

  pointOf(event) {
    const box = this.frame.getBoundingClientRect();
    return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
  }

  press(event) {
    if (event.button !== 0) return;
    this.frame.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.pointOf(event));
    this.pressedAt = this.pointers.size === 1 ? this.pointOf(event) : null;
  }

  move(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.pointOf(event);
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers.values()].find((point) => point !== now);
    if (other) {
      const apart = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
      this.zoomBy(apart(now) / apart(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
    }
    this.panBy((now[0] - before[0]) / this.pointers.size, (now[1] - before[1]) / this.pointers.size);
  }

  release(event) {
    if (!this.pointers.delete(event.pointerId) || !this.pressedAt) return;
    const [x, y] = this.pointOf(event);
    const [across, down] = [x - this.pressedAt[0], y - this.pressedAt[1]];
    if (this.zoom > 1) {
      // A way to move the page for those who cannot drag.
      if (Math.hypot(across, down) < TAP) this.panBy(-x, -y);
    } else if (Math.abs(across) > SWIPE && Math.abs(across) > 2 * Math.abs(down)) {
      this.onSwipe(Math.sign(across));
    }
  }
}
