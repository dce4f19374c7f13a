import { z } from 'zod';
import { atomsForms } from './atoms-hamiltonian.js';
import { gridForm } from './grid-system.js';
import { deviceForm, fileForm } from './junction-system.js';
import { matrixForm } from './matrix-system.js';
import { modelForm, ribbonForm } from './model-system.js';
import type { SystemForm } from './system-form.js';

/** No object may fit two forms. Where it fits none, the nearest one words the error. */
const FORMS: SystemForm[] = [matrixForm, fileForm, deviceForm, modelForm, ribbonForm, gridForm, ...atomsForms];

/** The `system` of a transport job. It parses to the function that loads it. */
export const systemForms = z.union(
  FORMS.map(({ schema, loaderOf }) => schema.transform(loaderOf)),
  { error: 'an object that describes the system' },
);
