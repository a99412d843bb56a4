import { escapeMarkup, markupAttributes } from '../../base/wording.ts';

/** Markup as a tree. Text is only ever a child string or an attribute value, so a user's name cannot become a tag. */
export interface Markup {
  readonly tag: string;
  readonly attributes: Attributes;
  readonly children: readonly (Markup | string)[];
}

export type Attributes = Readonly<Record<string, string | number | undefined>>;

export type Content = Markup | string | undefined | false | readonly Content[];

function flatten(content: Content): (Markup | string)[] {
  if (content === undefined || content === false) return [];
  return typeof content === 'string' || 'tag' in content ? [content] : content.flatMap(flatten);
}

export function element(tag: string, attributes: Attributes = {}, ...children: Content[]): Markup {
  return { tag, attributes, children: flatten(children) };
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}

export function serialise(markup: Markup | string): string {
  if (typeof markup === 'string') return escapeMarkup(markup);
  return `<${markup.tag}${markupAttributes(markup.attributes)}>${markup.children.map(serialise).join('')}</${markup.tag}>`;
}
