/** Bounding boxes, and a spatial index of occupied ones for collision tests. */

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export function boxAround(x: number, y: number, width: number, height: number): Box {
  return { left: x - width / 2, top: y - height / 2, right: x + width / 2, bottom: y + height / 2 };
}

export function boxBetween(x0: number, y0: number, x1: number, y1: number): Box {
  return { left: Math.min(x0, x1), top: Math.min(y0, y1), right: Math.max(x0, x1), bottom: Math.max(y0, y1) };
}

export function grown(box: Box, by: number): Box {
  return { left: box.left - by, top: box.top - by, right: box.right + by, bottom: box.bottom + by };
}

export function centre(box: Box): [number, number] {
  return [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
}

export function touches(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

export function rectangle(box: Box) {
  return { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top };
}

const COLUMN = 48;

export class SpatialIndex {
  private readonly columns = new Map<number, { box: Box; owner: string }[]>();

  /** What is taken in `under` is taken here too. */
  constructor(
    readonly bounds: Box,
    private readonly under?: SpatialIndex,
  ) {}

  take(box: Box, owner = ""): void {
    for (let i = Math.floor(box.left / COLUMN); i * COLUMN <= box.right; i++) {
      const column = this.columns.get(i) ?? [];
      column.push({ box, owner });
      this.columns.set(i, column);
    }
  }

  isFree(box: Box, ...ignoring: string[]): boolean {
    const { left, top, right, bottom } = this.bounds;
    if (box.left < left || box.top < top || box.right > right || box.bottom > bottom) return false;
    for (let i = Math.floor(box.left / COLUMN); i * COLUMN <= box.right; i++) {
      const column = this.columns.get(i) ?? [];
      if (column.some((taken) => touches(taken.box, box) && !ignoring.includes(taken.owner))) return false;
    }
    return this.under?.isFree(box, ...ignoring) ?? true;
  }
}
