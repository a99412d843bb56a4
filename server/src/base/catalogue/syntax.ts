export const syntaxCodes = {
  'syntax-error': { severity: 'error', summary: 'The text is not valid Verilog or SystemVerilog.' },
  'undefined-macro': { severity: 'error', summary: 'No source, option or setting defines the macro.' },
  'missing-file': { severity: 'error', summary: 'An included or listed file cannot be read.' },
  'skipped-assertion': {
    severity: 'warning',
    summary: 'An assertion is not checked: it is under `translate_off`, or in an interface that is a port of the top.',
  },
  'duplicate-definition': { severity: 'warning', summary: 'Two sources define the same module or package.' },
  'bad-annotation': { severity: 'error', summary: 'An annotation has a wrong key, name or width.' },
  'bad-configuration': { severity: 'error', summary: 'A file list or `weft.json` has a wrong entry.' },
  'ignored-option': { severity: 'information', summary: 'A file list has an option for another tool.' },
  'limit-exceeded': { severity: 'error', summary: 'The input is past one of the stated limits.' },
} as const;
