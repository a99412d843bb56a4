import { examples } from './design.ts';
import type { Fabric } from './fabric-verilog.ts';

/** The files of a random fabric, by name. */
export const textsOfFabric = ({ verilog }: Fabric): Record<string, string> => ({
  ...examples('fabrics/xmas.v'),
  'fabric.v': verilog,
});
