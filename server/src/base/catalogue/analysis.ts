export const analysisCodes = {
  deadlock: {
    severity: 'error',
    summary: 'A replayed trace leaves a packet waiting for ever, in a deadlock or by starvation.',
  },
  'false-annotation': { severity: 'error', summary: 'A replayed trace shows the module breaking its annotation.' },
  'unreachable-cover': { severity: 'error', summary: 'No run reaches the cover.' },
  'no-goals': { severity: 'warning', summary: 'The design has nothing to prove.' },
  'skipped-top': { severity: 'information', summary: 'A module that looks like a spare part was not taken as a top.' },
  vacuous: { severity: 'warning', summary: 'The goal holds, but perhaps only because it is never put to the test.' },
  'guessed-assumption': {
    severity: 'warning',
    summary: 'A verdict or an invariant holds only by something that Weft guessed.',
  },
  'unrecognised-port': {
    severity: 'warning',
    summary: 'A port looks like a part of a bus, but was not recognised as one.',
  },
  'inferred-queue': { severity: 'hint', summary: 'A module with no annotation is proved to be a queue.' },
  'inferred-environment': {
    severity: 'hint',
    summary: 'The buses, sources and sinks come from the names of the ports.',
  },
  'incomplete-invariants': { severity: 'hint', summary: 'The search for invariants was cut short.' },
} as const;
