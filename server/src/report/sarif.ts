import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { catalogue, type Severity } from '../base/diagnostic.ts';
import type { DiagnosticEntry, Place, Report } from './report.ts';

const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', information: 'note', hint: 'note' };
const UNDECIDED = 'goal-unknown';
const SUMMARIES = new Map<string, string>([
  ...Object.entries(catalogue).map(([code, { summary }]): [string, string] => [code, summary]),
  [UNDECIDED, 'A goal was neither proved nor refuted.'],
]);

function physicalLocation({ file, line, column, endLine, endColumn }: Place): object {
  const uri = isAbsolute(file) ? pathToFileURL(file).href : file.split(/[\\/]/).map(encodeURIComponent).join('/');
  return { artifactLocation: { uri }, region: { startLine: line, startColumn: column, endLine, endColumn } };
}

/** SARIF reads `[text](target)` as a link, and a bus index is no link. */
function message(text: string): object {
  return { text: text.replace(/\[([^\]]*)\]\(/g, '\\[$1\\](') };
}

/** SARIF 2.1.0. Refuted goals are among the diagnostics already; unknown ones are added as warnings. */
export function writeSarif(report: Report, version: string): string {
  const undecided = report.goals
    .filter((goal) => goal.verdict === 'unknown')
    .map((goal): DiagnosticEntry => {
      return { ...goal, code: UNDECIDED, severity: 'warning', message: `\`${goal.name}\` is unknown: ${goal.reason}` };
    });
  const findings = [...report.diagnostics, ...undecided];
  const codes = [...new Set(findings.map((finding) => finding.code))];
  const rules = codes.map((id) => ({ id, shortDescription: { text: SUMMARIES.get(id) ?? id } }));
  const results = findings.map((finding) => ({
    ruleId: finding.code,
    ruleIndex: codes.indexOf(finding.code),
    level: LEVELS[finding.severity],
    message: message(finding.message),
    locations: [{ physicalLocation: physicalLocation(finding) }],
    relatedLocations: finding.related?.map((note, id) => ({
      id,
      physicalLocation: physicalLocation(note),
      message: message(note.message),
    })),
  }));
  const run = { tool: { driver: { name: 'Weft', version, rules } }, columnKind: 'utf16CodeUnits', results };
  const log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return `${JSON.stringify(log, null, 2)}\n`;
}
