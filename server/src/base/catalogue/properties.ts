export const propertyCodes = {
  'assertion-refuted': { severity: 'error', summary: 'A replayed trace violates the assertion.' },
} as const;
