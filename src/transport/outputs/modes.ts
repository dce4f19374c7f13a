import { listModes, type ModeList } from '../../leads/api.js';
import type { OutputKind } from '../output.js';

/** The propagating modes of each lead. */
export const modes: OutputKind<{ incoming: ModeList; outgoing: ModeList }[]> = {
  modes: true,
  compute: ({ solved }) =>
    solved.leads.map((lead) => ({ incoming: listModes(lead.incoming), outgoing: listModes(lead.outgoing) })),
};
