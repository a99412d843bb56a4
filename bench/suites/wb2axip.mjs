// The SymbiYosys set-ups in bench/formal of ZipCPU/wb2axip, each in its first proof task.
// SETUPS=name,name picks some, and LIMIT gives the seconds for each. Each result is printed as it comes.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { corpus, showSeconds, timeWeft } from '../harness.mjs';

const LIMIT = Number(process.env.LIMIT ?? 60);

function sectionsOf(text) {
  const parts = text.replace(/#.*/g, '').split(/^\[(\w+)\]\s*$/m);
  const lines = (body) => body.split('\n').filter((line) => line.trim() !== '');
  return Object.fromEntries(parts.flatMap((part, index) => (index % 2 ? [[part, lines(parts[index + 1])]] : [])));
}

/** The lines that apply to a task: `tag: line` and `~tag: line` are conditional. */
function applying(lines, tags) {
  return lines.flatMap((line) => {
    const [, not, tag, rest] = /^(~?)(\w+):\s*(.*)$/.exec(line) ?? [];
    if (!tag || tag === 'else') return [line];
    return tags.has(tag) === !not ? [rest] : [];
  });
}

/** The scripts build their `hierarchy` command in a few forms of Python, which this reads without running them. */
function commandsOf(script, tags) {
  const isMet = (text) => tags.has(/"(\w+)"\s+in tags/.exec(text)[1]);
  let [taken, wasTaken] = [true, false];
  return script.flatMap((line) => {
    const branch = /^(if|elif|else)\b/.exec(line)?.[1];
    if (branch) {
      taken = (branch === 'if' || !wasTaken) && (branch === 'else' || isMet(line));
      wasTaken = taken || (branch !== 'if' && wasTaken);
      return [];
    }
    if (/^\s/.test(line) && !taken) return [];
    const [, yes, no] = /%\s*\(\s*(\d+)\s+if .* else\s+(\d+)\s*\)/.exec(line) ?? [];
    const text = /cmd \+?= "(.*?)"/.exec(line)?.[1] ?? line;
    return [yes ? text.replace('%d', isMet(line) ? yes : no) : text];
  });
}

/** The arguments for Weft. Undefined if there is no proof task, or a file is missing. */
function setUpOf(folder, file) {
  const { tasks = [''], options, script, files } = sectionsOf(readFileSync(join(folder, file), 'utf8'));
  const tagSets = tasks.map((line) => new Set(line.trim().split(/\s+/)));
  const taskFor = (mode) =>
    tagSets.find((each) => applying(options, each).some((line) => line.match(/mode\s+(\w+)/)?.[1] === mode));
  const tags = taskFor('prove') ?? taskFor('bmc');
  if (!tags) return undefined;
  const commands = commandsOf(applying(script, tags), tags).join('\n');
  const read = new Set(commands.match(/\w+\.s?v\b/g));
  const paths = applying(files, tags).map((line) => join(folder, line.trim()));
  if (!paths.every(existsSync)) return undefined;
  const top = /-top\s+(\w+)/.exec(commands)[1];
  const topText = readFileSync(
    paths.find((path) => basename(path) === `${top}.v`),
    'utf8',
  );
  // Some scripts set a parameter that is local or gone, which Weft refuses.
  const isStale = (name) => !topText.includes(name) || new RegExp(`localparam\\s+${name}\\b`).test(topText);
  return [
    ...paths.filter((path) => read.has(basename(path))),
    ...['--top', top],
    ...[...commands.matchAll(/(?:-define|-D)\s+(\w+)/g)].flatMap(([, name]) => ['-D', name]),
    ...[...commands.matchAll(/-chparam\s+(\w+)\s+(\w+)/g)].flatMap(([, name, value]) =>
      isStale(name) ? [] : ['-P', `${name}=${value}`],
    ),
  ];
}

export default async function wb2axip() {
  const folder = corpus && join(corpus, 'wb2axip/bench/formal');
  if (!folder || !existsSync(folder)) return [{ work: 'wb2axip', measured: 'not run: set CORPUS' }];
  const all = readdirSync(folder).flatMap((file) => (file.endsWith('.sby') ? [basename(file, '.sby')] : []));
  const outcomes = { proved: [], 'partly proved': [], refuted: [], 'not read': [], 'not runnable': [] };
  for (const name of process.env.SETUPS?.split(',') ?? all) {
    const setUp = setUpOf(folder, `${name}.sby`);
    if (!setUp) {
      outcomes['not runnable'].push(name);
      continue;
    }
    const args = ['prove', ...setUp, '--kind', 'assertion', '--timeout', String(LIMIT)];
    const { report, seconds } = timeWeft(args, { limit: 3 * LIMIT + 30 });
    const goals = report?.goals ?? [];
    const count = (verdict) => goals.filter((goal) => goal.verdict === verdict).length;
    const outcome =
      goals.length === 0
        ? 'not read'
        : count('refuted') > 0
          ? 'refuted'
          : count('unknown') > 0
            ? 'partly proved'
            : 'proved';
    outcomes[outcome].push(name);
    const tally = `${count('proved')} proved, ${count('refuted')} refuted, ${count('unknown')} unknown`;
    console.error(`${name}: ${tally} in ${showSeconds(seconds)}`);
    if (outcome !== 'proved') console.error(`  weft ${args.join(' ')}`);
  }
  return Object.entries(outcomes).map(([outcome, names]) => ({
    work: `wb2axip set-ups ${outcome}`,
    measured: `${names.length}${outcome === 'proved' || names.length === 0 ? '' : `: ${names.join(', ')}`}`,
  }));
}
