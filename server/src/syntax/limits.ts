/** Past one of these, Weft stops reading and reports `limit-exceeded`. docs/projects.md lists them. */
export const readingLimits = {
  fileBytes: 64 * 2 ** 20,
  expandedCharacters: 64 * 2 ** 20,
  macroExpansions: 2_000_000,
  macroDepth: 200,
  includeDepth: 64,
  nesting: 500,
  fileListDepth: 64,
  errorsPerFile: 100,
} as const;
