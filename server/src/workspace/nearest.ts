import { sep } from 'node:path';

/** Grows with the folders that two paths share, and falls a little with those that lead on to `file`. */
function closeness(file: string, from: string): number {
  const [parts, fromParts] = [file.split(sep), from.split(sep)];
  let shared = 0;
  while (shared < parts.length && parts[shared] === fromParts[shared]) shared++;
  return shared - (parts.length - shared) / 1000;
}

/** The first of the candidates whose file is closest to `from` in the folder tree. */
export function nearest<Candidate>(
  candidates: readonly Candidate[],
  from: string | undefined,
  fileOf: (candidate: Candidate) => string,
): Candidate | undefined {
  if (from === undefined || candidates.length < 2) return candidates[0];
  return candidates.reduce((best, other) =>
    closeness(fileOf(other), from) > closeness(fileOf(best), from) ? other : best,
  );
}
