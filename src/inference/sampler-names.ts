// Apart from the samplers, so that the command line can list them without loading them.

export const SAMPLERS = ['auto', 'surrogate', 'independence', 'nuts', 'metropolis'] as const;
export type SamplerName = (typeof SAMPLERS)[number];
