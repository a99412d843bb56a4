// Invariants tie queues and registers into clusters, such as all that lies between a fork and its join. A proof that
// needs one member of a cluster tends to need the others.

/** A member is a number. Sets are joined smallest first, and only while a cluster stays within `mostMembers`. */
export function findClusters(
  sets: readonly (readonly number[])[],
  mostMembers: number,
): Map<number, readonly number[]> {
  const clusters = new Map<number, readonly number[]>();
  for (const set of [...sets].sort((a, b) => a.length - b.length)) {
    const touched = [...new Set(set.map((member) => clusters.get(member) ?? member))];
    const joined = touched.flat();
    if (touched.length < 2 || joined.length > mostMembers) continue;
    joined.sort((a, b) => a - b);
    for (const member of joined) clusters.set(member, joined);
  }
  return clusters;
}
