export const cycleCodes = {
  'unsafe-cycle': { severity: 'error', summary: 'A reachable state and input leave a combinational loop unsettled.' },
  'undecided-cycle': {
    severity: 'warning',
    summary: 'A combinational loop is unsettled in some state, which may or may not be reachable.',
  },
  'safe-cycle': { severity: 'hint', summary: 'A combinational loop settles always, or in every reachable state.' },
  'driver-conflict': { severity: 'error', summary: 'Two drivers force 0 and 1 on one net in a reachable state.' },
  'undecided-conflict': {
    severity: 'warning',
    summary: 'Two drivers force 0 and 1 on one net in some state, which may or may not be reachable.',
  },
  'inferred-latch': {
    severity: 'error',
    summary: 'A combinational process leaves a variable unassigned on some path.',
  },
  'floating-net': { severity: 'warning', summary: 'A net is read while nothing drives it.' },
  waived: {
    severity: 'hint',
    summary: 'A `weft-waive` comment marks a loop, conflict, latch or floating net as deliberate.',
  },
} as const;
