// The built-in pseudopotentials.
import { GreenwaveError } from '../errors.js';
import type { GthParameters } from './gth.js';
import { GTH_TABLE } from './gth-table.js';

/** Without `valence`, the element's usual potential. */
export function builtInGth(element: string, functional: 'lda' | 'pbe', valence?: number): GthParameters {
  const lines = GTH_TABLE[functional].split('\n').filter((line) => line.startsWith(`${element} `));
  const choices = lines.map((line): GthParameters => {
    const [head, local, ...channels] = line.split(' | ').map((part) => part.split(' ').map(Number));
    return {
      element,
      valence: head[1],
      localRadius: local[0],
      localCoefficients: local.slice(1),
      channels: channels.map(([radius, ...h]) => ({ radius, h })),
    };
  });
  const found = choices.find((choice) => valence === undefined || choice.valence === valence);
  if (found) return found;
  const wanted = valence === undefined ? element : `${element} with ${valence} valence electrons`;
  throw new GreenwaveError('UNSUPPORTED', `there is no built-in ${functional.toUpperCase()} potential for ${wanted}`, {
    remedy:
      choices.length > 0
        ? `Take one with ${choices.map((choice) => choice.valence).join(' or ')}`
        : 'They cover H to Rn; give a UPF file',
  });
}
