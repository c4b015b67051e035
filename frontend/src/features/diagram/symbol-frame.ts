import { boxBetween, rectangle } from "./boxes";
import type { Coords } from "./geometry";

/**
 * Draws a symbol from a spot, turned half round if it heads left. A transform would do the same,
 * but the browser goes through every transform in each frame, and a long line has a thousand signals.
 */
export class SymbolFrame {
  constructor(
    private readonly x: number,
    private readonly y: number,
    private readonly heading: number,
  ) {}

  spot(x: number, y: number): Coords {
    return [this.x + this.heading * x, this.y + this.heading * y];
  }

  /** By two opposite corners. */
  rectangle(x0: number, y0: number, x1: number, y1: number) {
    return rectangle(boxBetween(...this.spot(x0, y0), ...this.spot(x1, y1)));
  }

  /** `strokes` are relative and straight: SVG's m, l, h, v and z. */
  path(x: number, y: number, strokes: string): string {
    const turned = strokes.replace(/-?[\d.]+/g, (length) => `${this.heading * Number(length)}`);
    return `M${this.spot(x, y).join(" ")}${turned}`;
  }
}
