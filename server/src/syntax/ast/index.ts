export type * from './annotations.ts';
export type * from './common.ts';
export type * from './declarations.ts';
export type * from './expressions.ts';
export type * from './items.ts';
export type * from './statements.ts';
export type * from './types.ts';
