/** File downloads, and the diagram's export as standalone SVG. */

import { render } from "preact";
import { layOut } from "@/features/diagram/rows";
import { DraftDiagram } from "./DraftDiagram";
import type { Drawn, SelectedRoute } from "./draft";

const SVG = "http://www.w3.org/2000/svg";
const PAPER = { width: 1400, height: 700 };
/** The paper grows to give this zoom, at which most names have room. */
const LEAST_SCALE = 1.5;
const MARGIN = 16;
// The CSS properties that are inlined as attributes. All of them are inherited.
const STYLES = [
  ...["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray"],
  ...["stroke-linecap", "stroke-linejoin", "font-family", "font-size", "font-weight", "font-style"],
  ...["text-anchor", "dominant-baseline", "visibility"],
];

export function download(name: string, file: Blob): void {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** The diagram as standalone SVG in print colours. It is rendered afresh: the screen has only visible rows. */
export async function svgOf(
  drawn: Drawn,
  station: string | null,
  chosen: SelectedRoute | null,
): Promise<SVGSVGElement> {
  const sheet = layOut(drawn.layout.diagram, station, PAPER);
  const [width, height] = [sheet.width, sheet.height].map(
    (side) => side * Math.max(sheet.scale, LEAST_SCALE),
  );
  const paper = document.body.appendChild(document.createElement("div"));
  paper.className = "ed-paper";
  Object.assign(paper.style, { width: `${width}px`, height: `${height}px` });
  try {
    render(<DraftDiagram drawn={drawn} station={station} chosen={{ value: chosen }} namesAll />, paper);
    await document.fonts.ready;
    // It measures its room, lays its rows out, and then letters them.
    for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
    return standalone(joined(paper.querySelector(".layers") as HTMLElement));
  } finally {
    render(null, paper);
    paper.remove();
  }
}

export function fileOf(svg: SVGSVGElement): Blob {
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

/** The rows' layers as one drawing. They all have the sheet's coordinates. */
function joined(layers: HTMLElement): SVGSVGElement {
  const drawing = document.createElementNS(SVG, "svg");
  drawing.ariaLabel = layers.ariaLabel;
  drawing.append(...[...layers.querySelectorAll("svg > g")].map((row) => row.cloneNode(true)));
  return layers.appendChild(drawing);
}

function standalone(drawing: SVGSVGElement): SVGSVGElement {
  const svg = withInlineStyles(drawing) as SVGSVGElement;
  const inked = drawing.getBBox();
  const [x, y] = [Math.floor(inked.x - MARGIN), Math.floor(inked.y - MARGIN)];
  const [width, height] = [Math.ceil(inked.width + 2 * MARGIN), Math.ceil(inked.height + 2 * MARGIN)];
  svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  const ground = document.createElementNS(SVG, "rect");
  for (const [name, value] of Object.entries({ x, y, width, height, fill: "#fff" }))
    ground.setAttribute(name, `${value}`);
  const title = Object.assign(document.createElementNS(SVG, "title"), { textContent: drawing.ariaLabel });
  svg.prepend(title, ground);
  svg.setAttribute("width", `${Math.round(width * 1.5)}`);
  svg.setAttribute("height", `${Math.round(height * 1.5)}`);
  return svg;
}

/** A deep copy with computed styles inlined, where they differ from the parent's. */
function withInlineStyles(element: Element, inherited?: CSSStyleDeclaration): Element {
  const copy = element.cloneNode() as Element;
  const style = getComputedStyle(element);
  for (const name of ["class", "style", ...STYLES]) copy.removeAttribute(name);
  for (const property of STYLES) {
    const value = style.getPropertyValue(property);
    if (value !== inherited?.getPropertyValue(property)) copy.setAttribute(property, plain(value));
  }
  if (style.opacity !== "1") copy.setAttribute("opacity", style.opacity);
  if (style.vectorEffect !== "none") copy.setAttribute("vector-effect", style.vectorEffect);
  for (const child of element.childNodes) {
    if (!(child instanceof Element)) copy.append(child.cloneNode());
    else if (getComputedStyle(child).display !== "none") copy.append(withInlineStyles(child, style));
  }
  return copy;
}

/** A colour as plain `rgb()`, because drawing programs know fewer notations than browsers. */
function plain(value: string): string {
  if (value === "rgba(0, 0, 0, 0)") return "none";
  const shares = /^color\(srgb (\S+) (\S+) ([^\s)]+)/.exec(value)?.slice(1);
  return shares ? `rgb(${shares.map((share) => Math.round(Number(share) * 255)).join(", ")})` : value;
}
