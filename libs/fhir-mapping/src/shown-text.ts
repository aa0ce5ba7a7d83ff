/** The limit on a name or an identifier, since those are sent with every board, alert and event. */
export const longestShownText = 256;

/** For a text that was stored before it had a limit, or that must not be refused. */
export function cutShort(text: string, longest = longestShownText): string {
  if (text.length <= longest) return text;
  // Half of a surrogate pair is not valid text, and PostgreSQL refuses it in JSON.
  return `${text.slice(0, longest - 1).replace(/[\uD800-\uDBFF]$/, '')}…`;
}

/** The name of a Location or an Organization. */
export const shownNameOf = ({ name }: { name?: string }): string | undefined => name && cutShort(name);
