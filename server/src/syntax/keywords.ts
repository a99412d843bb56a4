import type { Direction, GateType, Lifetime, NetType, Qualifier, Signing, TypeKeyword } from './ast/index.ts';

export function words<Word extends string = string>(list: string): ReadonlySet<Word> {
  return new Set(list.trim().split(/\s+/) as Word[]);
}

export const directions = words<Direction>('input output inout ref');
export const lifetimes = words<Lifetime>('static automatic');
export const signings = words<Signing>('signed unsigned');
export const qualifiers = words<Qualifier>('unique unique0 priority');
export const netTypes = words<NetType>('wire tri uwire wand triand wor trior tri0 tri1 trireg supply0 supply1');
export const typeKeywords = words<TypeKeyword>(
  'logic reg bit byte shortint int longint integer time real shortreal realtime string void event chandle',
);
export const gateTypes = words<GateType>(`
  and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 pullup pulldown
  nmos pmos rnmos rpmos cmos rcmos tran rtran tranif0 tranif1 rtranif0 rtranif1`);

/** Reserved in Verilog, or so structural in SystemVerilog that no design uses them as names. */
export const neverNames: ReadonlySet<string> = new Set([
  ...netTypes,
  ...gateTypes,
  ...words(`
    always assign begin case casex casez deassign default defparam disable edge else end endcase endfunction
    endgenerate endmodule endprimitive endspecify endtable endtask event for force forever fork function generate
    genvar if initial inout input integer join localparam macromodule module negedge output parameter posedge primitive
    real realtime reg release repeat signed specify specparam table task time unsigned wait while
    always_comb always_ff always_latch endchecker endclass endclocking endgroup endinterface endpackage endprogram
    endproperty endsequence foreach join_any join_none modport typedef`),
]);

/** Every reserved word of IEEE 1800. */
export const reservedWords: ReadonlySet<string> = new Set([
  ...neverNames,
  ...typeKeywords,
  ...words(`
    accept_on alias assert assume automatic before bind bins binsof break cell checker class clocking config const
    constraint context continue cover covergroup coverpoint cross design dist do endconfig enum eventually expect export
    extends extern final first_match forkjoin global highz0 highz1 iff ifnone ignore_bins illegal_bins implements implies
    import incdir include inside instance interconnect interface intersect large let liblist library local matches
    medium nettype new nexttime noshowcancelled null package packed priority program property protected pull0 pull1
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence ref reject_on restrict return s_always
    s_eventually s_nexttime s_until s_until_with scalared sequence showcancelled small soft solve static strong strong0
    strong1 struct super sync_accept_on sync_reject_on tagged this throughout timeprecision timeunit type union unique
    unique0 until until_with untyped use var vectored virtual wait_order weak weak0 weak1 wildcard with within`),
]);
