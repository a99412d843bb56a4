export const elaborationCodes = {
  'unknown-module': { severity: 'error', summary: 'No source or annotation defines the module.' },
  'unknown-name': { severity: 'error', summary: 'A name, field or package is not declared.' },
  'bad-connection': { severity: 'error', summary: 'A port, parameter or argument does not exist, or is given twice.' },
  'duplicate-name': { severity: 'error', summary: 'A scope declares a name twice.' },
  'not-constant': { severity: 'error', summary: 'A value that elaboration needs depends on a signal, or is X.' },
  'invalid-construct': { severity: 'error', summary: 'The text parses, but the language does not allow it.' },
  'design-message': { severity: 'error', summary: 'The design rejects its parameters with `$error` or `$fatal`.' },
  'data-file': { severity: 'error', summary: 'The file of a `$readmemh` or `$readmemb` is malformed.' },
  unsupported: {
    severity: 'warning',
    summary: 'Weft cannot model the construct; goals that depend on it are unknown.',
  },
} as const;
