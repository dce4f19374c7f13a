// From a description to SVG, through vega-lite. Loading this module takes a good part of a second.
import { type Loader, parse, View } from 'vega';
import { compile, type TopLevelSpec } from 'vega-lite';
import { bandsSpec, curvesSpec } from './curves.js';
import type { PlotDescription } from './description.js';
import { deviceSpec } from './device.js';
import { plainText, type Spec } from './frame.js';
import { mapSpec } from './map.js';

const CONFIG = {
  font: 'Helvetica, Arial, sans-serif',
  background: 'white',
  aria: false,
  mark: { invalid: 'break-paths-filter-domains' },
  view: { stroke: '#888' },
  axis: { labelFontSize: 11, titleFontSize: 13, titleFontWeight: 'normal', grid: false },
  legend: { labelFontSize: 11, titleFontSize: 13, titleFontWeight: 'normal', titleLimit: 0 },
};

const refuse = (): Promise<never> => Promise.reject(new Error('a plot loads nothing'));
/** Only our own embedded pictures pass. */
const OFFLINE: Loader = {
  load: refuse,
  http: refuse,
  file: refuse,
  sanitize: (uri) => (uri.startsWith('data:image/png;') ? Promise.resolve({ href: uri }) : refuse()),
};

function specOf(plot: PlotDescription): Spec {
  switch (plot.kind) {
    case 'curves':
      return curvesSpec(plot);
    case 'bands':
      return bandsSpec(plot);
    case 'map':
      return mapSpec(plot);
    case 'device':
      return deviceSpec(plot);
  }
}

/** Hundredths of a pixel are enough, and one title says more than a role for each mark. No tag can begin inside text. */
function tidied(svg: string, title: string): string {
  const escaped = plainText(title).replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return svg
    .replace(/<(?:path|image|g|line|text) [^>]*>/g, (tag) =>
      tag
        .replace(/ (?:role|aria-[a-z]+)="[^"]*"/g, '')
        .replace(/ (?:d|transform)="[^"]*"/g, (attribute) => attribute.replace(/(\.\d\d)\d+(?![\de])/g, '$1')),
    )
    .replace(/<svg [^>]*>/, (tag) => `${tag}<title>${escaped}</title>`);
}

export async function toSvg(plot: PlotDescription): Promise<string> {
  const title = plot.title === undefined ? {} : { title: plainText(plot.title) };
  const spec = { ...specOf(plot), ...title, config: CONFIG } as unknown as TopLevelSpec;
  const view = new View(parse(compile(spec).spec), { renderer: 'none', loader: OFFLINE });
  try {
    return `${tidied(await view.toSVG(), plot.title || `${plot.y.label} against ${plot.x.label}`)}\n`;
  } finally {
    view.finalize();
  }
}
