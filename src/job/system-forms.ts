import { z } from 'zod';
import { gridForm } from './grid-system.js';
import { deviceForm, fileForm } from './junction-system.js';
import { matrixForm } from './matrix-system.js';
import { modelForm, ribbonForm } from './model-system.js';
import type { LoadedSystem, SystemForm } from './system-form.js';
import type { JobContext } from './task.js';

/** No object may fit two forms. Where it fits none, the nearest one words the error. */
const FORMS: SystemForm[] = [matrixForm, fileForm, deviceForm, modelForm, ribbonForm, gridForm];

/** The `system` of a transport job. It parses to the function that loads it. */
export const systemForms = z.union(
  FORMS.map(({ schema, load }) =>
    schema.transform(
      (system) =>
        (context: JobContext): LoadedSystem =>
          load(system, context),
    ),
  ),
  { error: 'an object that describes the system' },
);
